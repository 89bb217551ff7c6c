#pragma once

#include "statistics/history.hpp"

namespace switchbench::testbench {

/// A history for a monitor that does not know how long the run will be. A process of its own would keep the
/// simulation from ending, so batches end when traffic passes.
class RollingHistory {
 public:
  RollingHistory(const std::vector<Metric>& metrics, std::vector<const DelayHistogram*> histograms,
                 Slots warmup)
      : history_(metrics, std::move(histograms)),
        warmup_(warmup),
        next_mark_(warmup != Slots(0) ? warmup : batch_) {}

  void mark_if_due(Slots slot, std::uint64_t backlog) {
    if (slot < next_mark_) return;
    history_.mark(slot, backlog);
    if (history_.start() < warmup_) history_.discard(1);
    if (history_.batches() == 2 * History::least_batches) {
      history_.merge_pairs();
      batch_ = batch_ * 2;
    }
    next_mark_ = slot + batch_;
  }

  /// A copy of the history, with a last batch that ends at `slot`.
  [[nodiscard]] History until(Slots slot, std::uint64_t backlog) const {
    History history = history_;
    history.mark(slot, backlog);
    return history;
  }

 private:
  History history_;
  Slots warmup_;
  Slots batch_{16};
  Slots next_mark_;
};

}  // namespace switchbench::testbench
