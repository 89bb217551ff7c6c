#pragma once

#include <deque>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/receiver_pace.hpp>
#include <switchbench/models/slot_record.hpp>

namespace switchbench::models {

/// A copyable model of what follows a fabric's decisions: its pipeline, and receivers that are each ready in
/// a fraction of the slots.
class SlowReceivers {
 public:
  using Cell = SlotRecord::Cell;

  /// A copy reaches its receiver in the `lag`th slot after its decision.
  SlowReceivers(ReceiverPace pace, Port outputs, Slots lag)
      : pace_(std::move(pace)), lag_(lag), queues_(outputs), taken_in_(outputs) {}

  void reseed(std::uint64_t salt) { pace_.reseed(salt); }

  /// The copies that have come, and have not been taken.
  [[nodiscard]] std::uint32_t waiting(Port output) const { return queues_.size(output); }

  void add(const std::vector<Cell>& copies, Slots decided) {
    for (const Cell& copy : copies) pipeline_.emplace_back(decided + lag_, copy);
  }

  /// Passes to `take` each copy that is taken in `slot`.
  template <class Take>
  void step(Slots slot, Take take) {
    for (; !pipeline_.empty() && pipeline_.front().first <= slot; pipeline_.pop_front())
      queues_.push_back(pipeline_.front().second.output, pipeline_.front().second);
    for (Port output = 0; output < taken_in_.size(); ++output) {
      for (std::optional<std::uint64_t>& due = taken_in_[output]; waiting(output) != 0; due.reset()) {
        if (!due) due = pace_.take(output, slot.count(), queues_.front(output).packet->tag);
        if (*due > slot.count()) break;
        take(queues_.take(output));
      }
    }
  }

 private:
  ReceiverPace pace_;
  Slots lag_;
  std::deque<std::pair<Slots, Cell>> pipeline_;
  blocks::LinkedQueues<Cell> queues_;
  std::vector<std::optional<std::uint64_t>> taken_in_;  // by output, when its first copy is taken
};

}  // namespace switchbench::models
