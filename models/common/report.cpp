#include "common/report.hpp"

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

void report_fault(const sc_core::sc_object& block, const std::string& check, const std::string& what) {
  SC_REPORT_ERROR(("switchbench/" + check).c_str(), (std::string(block.name()) + ": " + what).c_str());
}

void report_mismatch(const sc_core::sc_object& block, Cycles cycle, const std::string& signal,
                     const std::string& rtl, const std::string& model) {
  report_fault(block, "lockstep",
               "cycle " + std::to_string(cycle.count()) + ", " + signal + " is " + rtl + " in the RTL and " +
                   model + " in the model");
}

void require_slot(const Clock& clock, Cycles needed, const std::string& failure) {
  if (needed <= clock.cycles_per_slot) return;
  throw ConfigError("clock.cycles_per_slot",
                    failure + " within a slot of " + std::to_string(clock.cycles_per_slot.count()) +
                        " cycles; a slot needs " + std::to_string(needed.count()) + " at least");
}

}  // namespace switchbench::models
