#pragma once

#include <tuple>

#include "laws/bias_detector.hpp"

namespace switchbench::analytic::laws {

/// Checks that admission favours no input. Unicast arrivals of one slot that have the same output, class and
/// size must each be refused with the same probability.
class AdmissionLaw {
 public:
  explicit AdmissionLaw(const Architecture& architecture)
      : bias_(architecture.outputs, architecture.inputs), arrivals_(architecture.inputs) {}

  /// `slot.offered` must still include the packets that were dropped or stalled.
  void judge(const Slot& slot) {
    if (slot.dropped.empty() && slot.stalled.empty()) return;
    rivals_.clear();
    for (const Cell& cell : slot.offered) {
      arrivals_[cell.input] = {cell.id, false};
      if (cell.fanout == 1) rivals_.push_back(cell);
    }
    for (const std::vector<Cell>* refused : {&slot.dropped, &slot.stalled}) {
      for (const Cell& cell : *refused) arrivals_[cell.input].refused |= arrivals_[cell.input].id == cell.id;
    }
    const auto before = [](const Cell& one, const Cell& other) {
      return std::tie(one.output, one.lane, one.cells, one.bytes) <
             std::tie(other.output, other.lane, other.cells, other.bytes);
    };
    std::sort(rivals_.begin(), rivals_.end(), before);
    for (auto first = rivals_.begin(); first != rivals_.end();) {
      const auto end = std::upper_bound(first, rivals_.end(), *first, before);
      const auto refused =
          std::count_if(first, end, [this](const Cell& cell) { return arrivals_[cell.input].refused; });
      const double chance = static_cast<double>(refused) / static_cast<double>(end - first);
      for (; first != end; ++first) {
        if (chance > 0 && chance < 1) draw(*first, chance, slot.number);
      }
    }
  }

 private:
  struct Arrival {
    std::uint64_t id = 0;
    bool refused = false;
  };

  void draw(const Cell& cell, double chance, Time now) {
    const BiasDetector::Tally* tally =
        bias_.draw(cell.output, cell.input, chance, arrivals_[cell.input].refused);
    if (tally == nullptr) return;
    breach("fairness", now, cell,
           "with {}, that input has lost its place at " + output_name(cell.output) + " to a rival " +
               tally->text());
  }

  BiasDetector bias_;
  std::vector<Arrival> arrivals_;  // each input's latest arrival
  std::vector<Cell> rivals_;
};

}  // namespace switchbench::analytic::laws
