#pragma once

#include <cstdint>

#include <switchbench/models/multicast_switch.hpp>
#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench::multicast_switch {

/// Splits `copy_delay` at the hand-over into `copy_stage_delay` and `router_delay`. The second is the time
/// that copies have spent in the router, over the number that have left it, so no copy needs a record.
class StageProbe final : private tlm::tlm_analysis_if<models::PacketEvent> {
 public:
  StageProbe(models::MulticastSwitch& fabric, Instruments& instruments)
      : slot_(fabric.clock().ticks(Slots(1))),
        first_pipeline_(fabric.clock().ticks(fabric.handover_pipeline())),
        router_pipeline_(fabric.clock().ticks(fabric.router().pipeline())) {
    fabric.router().dropped.bind(*this);
    instruments.on_handover = [this](const Passage& copy) {
      ++handed_over_;
      first_stage_ += (copy.time - copy.created - first_pipeline_) / slot_;
      exits_less_entries_ -= copy.time / slot_;
    };
    instruments.on_departure = [this](const Passage& copy) {
      ++departed_;
      exits_less_entries_ += (copy.time - router_pipeline_) / slot_;
    };
    instruments.metrics.push_back(
        {"copy_stage_delay", {}, Statistic::mean, [this] {
           return Sums{static_cast<double>(handed_over_), static_cast<double>(first_stage_)};
         }});
    instruments.metrics.push_back({"router_delay", {}, Statistic::mean, [this] { return router_totals(); }});
  }

 private:
  void write(const models::PacketEvent& drop) override {
    dropped_ += drop.copies;
    exits_less_entries_ += drop.copies * (drop.time / slot_);
  }

  [[nodiscard]] Sums router_totals() const {
    const std::uint64_t spent = exits_less_entries_ + (handed_over_ - departed_ - dropped_) * (now() / slot_);
    return {static_cast<double>(departed_), static_cast<double>(spent)};
  }

  Ticks slot_;
  Ticks first_pipeline_;
  Ticks router_pipeline_;
  std::uint64_t handed_over_ = 0;
  std::uint64_t departed_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t first_stage_ = 0;         // slots
  std::uint64_t exits_less_entries_ = 0;  // the router's slot numbers, summed modulo 2^64
};

}  // namespace switchbench::testbench::multicast_switch
