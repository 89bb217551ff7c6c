#pragma once

#include <switchbench/testbench/instruments.hpp>

#include "monitors/event.hpp"
#include "monitors/observer.hpp"

namespace switchbench::testbench {

/// Tells a source of a closed loop what became of its packets.
class SourceListener final : public Observer {
 public:
  explicit SourceListener(Source& source) : source_(source) {}

  void left(const Record& packet, const Exit& exit) override { end(packet, exit.time); }
  void dropped(const Record& packet, std::uint32_t /*copy*/, Port /*destination*/, Ticks time) override {
    end(packet, time);
  }

 private:
  void end(const Record& packet, Ticks time) {
    if (packet.remaining != 0) return;
    const Fate fate{packet.input, packet.output, packet.label, packet.created, time};
    packet.lost ? source_.on_drop(fate) : source_.on_delivery(fate);
  }

  Source& source_;
};

/// Passes on the events of which the digest is the sum.
class EventListener final : public Observer {
 public:
  EventListener(EventObserver on_event, Ticks period) : on_event_(std::move(on_event)), period_(period) {}

  void left(const Record& packet, const Exit& exit) override {
    tell(packet, exit.copy, exit.time, exit.output, false);
  }
  void dropped(const Record& packet, std::uint32_t copy, Port /*destination*/, Ticks time) override {
    tell(packet, copy, time, packet.input, true);
  }

 private:
  void tell(const Record& packet, std::uint32_t copy, Ticks time, Port port, bool dropped) const {
    const Cycles cycle(time / period_);
    on_event_({cycle, port, dropped, EventHash(cycle)(PacketTable::serial(packet.id), copy, port, dropped)});
  }

  EventObserver on_event_;
  Ticks period_;
};

}  // namespace switchbench::testbench
