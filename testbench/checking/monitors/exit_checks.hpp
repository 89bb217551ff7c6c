#pragma once

#include <utility>
#include <vector>

#include <switchbench/models/slot_record.hpp>
#include <switchbench/testbench/contract.hpp>

#include "monitors/breaches.hpp"

namespace switchbench::testbench {

/// Checks that the packets of each class leave in their order of arrival, by input or by flow.
class OrderCheck {
 public:
  OrderCheck(Order order, Port inputs, Port outputs, std::size_t classes)
      : by_output_(order == Order::by_flow ? classes : 0),
        by_input_(order == Order::by_flow ? classes * outputs : classes),
        kept_(order == Order::none ? 0 : ~std::uint64_t{0}),
        latest_(inputs * by_input_) {}

  /// In a large switch the flows' table is far bigger than the cache.
  void prefetch(const std::vector<models::SlotRecord::Cell>& leaving) const {
    if (by_input_ <= 64) return;
    for (const models::SlotRecord::Cell& copy : leaving)
      __builtin_prefetch(latest_.data() + copy.packet->input * by_input_ + copy.output * by_output_);
  }

  [[gnu::always_inline]] void check(const Record& packet, Port destination, Ticks time, Breaches& breaches) {
    // Serial numbers wrap after 10^12 packets, so ids are compared by the sign of their difference.
    const std::uint64_t id = packet.id & kept_;
    const std::uint64_t latest = std::exchange(latest_[place(packet, destination)], id);
    if (static_cast<std::int64_t>(id - latest) < 0)
      breaches.add("order", time, &packet, "left after packet {}, which came later",
                   PacketTable::serial(latest));
  }

 private:
  [[nodiscard]] std::size_t place(const Record& packet, Port destination) const {
    return packet.input * by_input_ + destination * by_output_ + packet.traffic_class;
  }

  std::size_t by_output_;
  std::size_t by_input_;
  std::uint64_t kept_;                 // a mask for ids; 0 if any order is allowed
  std::vector<std::uint64_t> latest_;  // the id of the latest packet to leave
};

/// Checks that a slotted fabric's copies leave at the ends of slots, and no faster than an output can carry.
class LineCheck {
 public:
  /// With a `slot` of 0, they may leave at any time.
  LineCheck(Port outputs, std::uint32_t copies_per_slot, Ticks slot, Ticks pipeline)
      : most_(slot != 0 ? copies_per_slot : ~0U), slot_(slot), pipeline_(pipeline), usage_(outputs) {}

  void begin(Ticks time, Breaches& breaches) const {
    if (slot_ != 0 && (time - pipeline_) % slot_ != 0)
      breaches.add("timing", time, nullptr, "a packet left between the ends of two slots");
  }

  [[gnu::always_inline]] void check(const Record& packet, Port output, Ticks time, Breaches& breaches) {
    Usage& usage = usage_[output];
    if (std::exchange(usage.time, time) != time) {
      usage.copies = 1;
    } else if (++usage.copies > most_) {
      breaches.add("timing", time, &packet, "is more than output {} can carry in a slot", output);
    }
  }

 private:
  struct Usage {
    Ticks time = 0;
    std::uint32_t copies = 0;
  };

  std::uint32_t most_;
  Ticks slot_;
  Ticks pipeline_;
  std::vector<Usage> usage_;
};

}  // namespace switchbench::testbench
