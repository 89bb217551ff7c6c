#include <switchbench/models/blocks/concentrator.hpp>

#include "common/report.hpp"

namespace switchbench::models::blocks {

const Cells& Concentrator::pack(Cycles cycle, const Cells& cells) {
  lanes_.resize(cells.size());
  for (const Cell& cell : cells) {
    if (cell.link >= cells.size()) {
      report_fault(*this, "collision", "input " + std::to_string(cell.input) + "'s rank leaves a gap");
      continue;
    }
    lanes_.data()[cell.link] = cell;
  }
  if (watch.active()) packed_.publish(lanes_, cycle + latency_cycles());
  return lanes_;
}

}  // namespace switchbench::models::blocks
