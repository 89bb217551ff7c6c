#include "common/report.hpp"

namespace switchbench::models {

void report_fault(const sc_core::sc_object& block, const std::string& check, const std::string& what) {
  SC_REPORT_ERROR(("switchbench/" + check).c_str(), (std::string(block.name()) + ": " + what).c_str());
}

}  // namespace switchbench::models
