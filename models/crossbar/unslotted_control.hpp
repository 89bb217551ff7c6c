#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <switchbench/models/crossbar.hpp>

#include "common/fabric_signals.hpp"
#include "common/packet_queue.hpp"
#include "crossbar/datapath.hpp"
#include "crossbar/line_rates.hpp"
#include "crossbar/timers.hpp"

namespace switchbench::models {

/// Steps an unslotted crossbar from one arrival or end of a packet to the next.
///
/// What happens at time t shows at the outputs only a pipeline later, and by then every write that could
/// have changed it has come. So the control runs up to a pipeline behind SystemC's time: it wakes when the
/// oldest event's result falls due, handles all that lie in the past, and sends with timing annotations.
class UnslottedCrossbar::Control final : public sc_core::sc_module,
                                         public DirectPorts,
                                         private IngressPorts::Receiver {
 public:
  /// Throws ConfigError for what cannot be built.
  static const CrossbarConfig& checked(const CrossbarConfig& config);

  Control(const sc_core::sc_module_name& name, UnslottedCrossbar& fabric, const CrossbarConfig& config);

  [[nodiscard]] Cycles pipeline() const { return pipeline_; }
  [[nodiscard]] crossbar::Datapath& datapath() { return blocks_; }
  [[nodiscard]] std::uint64_t held_copies() const;
  [[nodiscard]] double copy_ticks() const { return copy_ticks_; }
  [[nodiscard]] double held_back_ticks() const { return held_back_ticks_; }
  [[nodiscard]] bool stalls() const { return stalls_; }

  [[nodiscard]] PacketPool& pool() override { return packets_; }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return tag.fanout == 1; }
  void offer(std::vector<Packet*>& packets) override;
  void deliver_to(DirectPorts::Receiver& receiver) override { receiver_ = &receiver; }

 private:
  struct Input {
    PacketQueue accepted;  // not yet queued: stalled, or annotated for later
    Ticks latest = 0;      // the time of the last write
    Port output = 0;       // of the packet that is crossing
    bool stalled = false;
  };

  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) override;
  void accept(Packet& packet);
  void catch_up();
  void release_outputs();
  void wake_for(Ticks event);
  void move_to(Ticks time);

  void arrive(Port input);
  void admit(Port input);
  void start_crossings();
  void end_crossing(Port input);
  void start_line(Port output);
  void end_line(Port output);
  void send(Packet& packet);
  [[gnu::cold]] void publish_depth(Port input);
  [[gnu::cold]] void publish_links(Port output, std::optional<Port> input);
  [[nodiscard]] Cycles cycle() const { return Cycles(time_ / fabric_.clock().period.value()); }

  // Timers are numbered so that, at one time, ends come before arrivals, which then find the freed room.
  [[nodiscard]] static std::uint32_t line_timer(Port output) { return output; }
  [[nodiscard]] std::uint32_t crossing_timer(Port input) const { return output_queues_ + input; }
  [[nodiscard]] std::uint32_t arrival_timer(Port input) const {
    return output_queues_ + static_cast<std::uint32_t>(inputs_.size()) + input;
  }

  UnslottedCrossbar& fabric_;
  crossbar::Datapath blocks_;
  crossbar::Matcher& matcher_ = *blocks_.matchers[0];
  Cycles pipeline_;
  Ticks pipeline_ticks_;
  bool stalls_;
  Ticks lag_;
  Port output_queues_;  // the number of output queues: one per output, or 0
  crossbar::LineRates rates_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts egress_;
  DirectPorts::Receiver* receiver_ = nullptr;  // in place of `egress_`
  std::vector<SlotRecord::Cell> leaving_{1};

  std::vector<Input> inputs_;
  std::vector<std::uint32_t> free_links_;  // by output
  PortSet available_;                      // outputs with a free link that are not held
  PortSet held_;                           // outputs whose target has fallen behind
  crossbar::Timers timers_;

  Ticks time_ = 0;  // of the event being handled
  std::uint64_t unqueued_ = 0;
  std::int64_t stalled_ = 0;
  double copy_ticks_ = 0;
  Ticks wake_at_ = crossbar::Timers::never;
  sc_core::sc_event wake_;

  std::optional<FabricSignals> signals_;  // once watched
  std::uint32_t speedup_;
  double held_back_ticks_ = 0;
};

}  // namespace switchbench::models
