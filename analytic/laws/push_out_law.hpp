#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Checks that push-out evicts the last packet of an output's least urgent class. BufferLaw checks which
/// output it evicts from.
class PushOutLaw {
 public:
  explicit PushOutLaw(const Architecture& architecture)
      : outputs_(architecture.outputs),
        classes_(architecture.classes),
        lossless_(architecture.lossless),
        queues_(std::size_t{outputs_} * classes_) {}

  void judge(const Slot& slot) {
    const Time now = slot.number;
    for (const Cell& packet : slot.offered) {
      for (std::uint32_t copy = 0; copy < packet.fanout; ++copy)
        queue((packet.output + copy) % outputs_, packet.lane).push({packet.id, now, packet.input});
    }
    for (const Cell& cell : slot.sent) {
      Fifo<Stored>& own = queue(cell.output, cell.lane);
      std::uint32_t place = 0;
      while (place < own.size() && own[place].id != cell.id) ++place;
      if (place == own.size()) continue;
      own[place].begun = true;
      if (cell.last) own.erase(place);
    }
    arrivals_.clear();
    for (const Cell& cell : slot.dropped) arrivals_.push_back(take(cell, now));
    // A packet that arrived in this slot is not checked: it may have been refused rather than pushed out.
    for (std::size_t index = 0; index < arrivals_.size(); ++index) {
      if (arrivals_[index] != now) check(slot.dropped[index], arrivals_[index], now);
    }
  }

 private:
  struct Stored {
    std::uint64_t id;
    Time arrival;
    std::uint16_t input;
    bool begun = false;
  };

  Fifo<Stored>& queue(std::uint32_t output, std::uint32_t lane) {
    return queues_[std::size_t{output} * classes_ + std::min(lane, classes_ - 1)];
  }

  /// Removes a dropped packet from its queue, and returns the slot in which it had arrived.
  Time take(const Cell& cell, Time now) {
    Fifo<Stored>& own = queue(cell.output, cell.lane);
    for (std::uint32_t place = own.size(); place-- != 0;) {
      const Stored stored = own[place];
      if (stored.id != cell.id) continue;
      own.erase(place);
      return stored.arrival;
    }
    return now;
  }

  void check(const Cell& victim, Time arrival, Time now) {
    for (std::uint32_t lane = std::min<std::uint32_t>(victim.lane, classes_ - 1), own = lane; lane < classes_;
         ++lane) {
      const Fifo<Stored>& others = queue(victim.output, lane);
      std::uint32_t end = others.size();
      while (end != 0 && others[end - 1].arrival == now) --end;
      if (end == 0 || (lossless_ >> lane & 1U) != 0) continue;
      const Stored& last = others[end - 1];
      if (last.begun || (lane == own && last.arrival <= arrival)) continue;
      throw Breach{"fairness",
                   now,
                   output_name(victim.output) + " pushed out a packet from input " +
                       std::to_string(victim.input) + " and kept {}, which " +
                       (lane == own ? "was behind it" : "is less urgent"),
                   last.id,
                   last.input,
                   victim.output};
    }
  }

  std::uint32_t outputs_;
  std::uint32_t classes_;
  std::uint32_t lossless_;
  std::vector<Fifo<Stored>> queues_;  // by output and class
  std::vector<Time> arrivals_;        // the arrival slot of each packet dropped in this slot
};

}  // namespace switchbench::analytic::laws
