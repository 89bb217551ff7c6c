#include "shared_memory/cell_memory.hpp"

#include <string>

#include "common/report.hpp"

namespace switchbench::models::shared_memory {

void CellMemory::fail(Address address, const char* what) const {
  report_fault(*this, "addresses", "address " + std::to_string(address) + " " + what);
}

void CellMemory::fail_audit(const FreeList& free_list, std::uint64_t queue_entries) const {
  report_fault(*this, "addresses",
               "an address leaked or was freed twice: " + std::to_string(free_list.handed_out()) +
                   " are handed out, for " + std::to_string(occupied_) + " cells and " +
                   std::to_string(queue_entries) + " queue entries");
}

}  // namespace switchbench::models::shared_memory
