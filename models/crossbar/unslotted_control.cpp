#include "crossbar/unslotted_control.hpp"

#include <algorithm>

#include <switchbench/tlm/process.hpp>

#include "common/port_set.hpp"
#include "common/report.hpp"

namespace switchbench::models {

using crossbar::Link;
using crossbar::Timers;

namespace {

constexpr Cycles register_latency{1};

}  // namespace

const CrossbarConfig& UnslottedCrossbar::Control::checked(const CrossbarConfig& config) {
  if (config.scheduler.queues != crossbar::Queues::fifo) {
    throw ConfigError("fabric.timing", "virtual output queues need a slotted crossbar");
  }
  static_cast<void>(crossbar::checked_scheduler_latency(config));
  return config;
}

UnslottedCrossbar::Control::Control(const sc_core::sc_module_name& name, UnslottedCrossbar& fabric,
                                    const CrossbarConfig& config)
    : sc_module(name),
      fabric_(fabric),
      blocks_(checked(config)),
      pipeline_(register_latency + matcher_.scheduler.block().latency_cycles() +
                crossbar::Crosspoints::latency),
      pipeline_ticks_(config.clock.ticks(pipeline_)),
      stalls_(config.buffer && config.when_full == WhenFull::stall),
      lag_(stalls_ ? 1 : pipeline_ticks_),  // A stalled sender must learn of room at once.
      output_queues_(config.speedup > 1 ? config.outputs : 0),
      rates_(config),
      ingress_("ingress", fabric.in, *this),
      egress_("egress", fabric.out,
              [this](Port, const Payload&, Ticks due, Ticks accepted) {
                held_back_ticks_ += static_cast<double>(accepted - due);
              }),

      inputs_(config.inputs),
      free_links_(config.outputs, config.speedup),
      available_(all_ports(config.outputs)),
      timers_(arrival_timer(config.inputs)),
      speedup_(config.speedup) {
  fabric.watch.add_late = [this] { signals_.emplace(fabric_, Cycles(0)); };
  if (config.classes.count > 1) throw ConfigError("traffic.classes", "only the slotted crossbar has classes");
  packets_ = PacketPool(config.route);
  if (config.blocking_outputs) egress_.use_blocking_transport();
  SWITCHBENCH_HAS_PROCESS(Control);
  SC_METHOD(catch_up);
  sensitive << wake_;
  dont_initialize();
  SC_METHOD(release_outputs);
  sensitive << egress_.backlog_cleared();
  dont_initialize();
}

std::uint64_t UnslottedCrossbar::Control::held_copies() const {
  return unqueued_ + blocks_.packets() + egress_.waiting_copies();
}

tlm::tlm_response_status UnslottedCrossbar::Control::receive(Port input,
                                                             const tlm::tlm_generic_payload& write,
                                                             Ticks time) {
  const tlm::tlm_response_status status =
      packets_.route(write, write.get_extension<PacketExtension>(), static_cast<Port>(free_links_.size()), 1);
  if (status != tlm::TLM_OK_RESPONSE) return status;
  if (!rates_.can_carry(write, packets_.output_of(write))) return tlm::TLM_GENERIC_ERROR_RESPONSE;
  if (stalls_ && !inputs_[input].accepted.empty()) return tlm::TLM_INCOMPLETE_RESPONSE;
  accept(packets_.store(write, input, time));
  wake_for(timers_.next_time());
  return tlm::TLM_OK_RESPONSE;
}

void UnslottedCrossbar::Control::offer(std::vector<Packet*>& packets) {
  for (Packet* packet : packets) {
    if (rates_.can_carry(*packet)) {
      accept(*packet);
    } else {
      report_fault(fabric_, "response", "a packet is too long to be timed");
    }
  }
  packets.clear();
  wake_for(timers_.next_time());
}

// An input's packets keep the order of their calls, whatever their times.
inline void UnslottedCrossbar::Control::accept(Packet& packet) {
  Input& port = inputs_[packet.input];
  packet.tag.accepted = port.latest = std::max(port.latest, packet.tag.accepted);
  port.accepted.push(packet);
  ++unqueued_;
  if (port.accepted.size() == 1) timers_.set(arrival_timer(packet.input), port.latest);
}

inline void UnslottedCrossbar::Control::wake_for(Ticks event) {
  if (event + lag_ >= wake_at_) return;
  wake_at_ = event + lag_;
  wake_.notify(to_time(wake_at_ - now()));
}

[[gnu::always_inline]] inline void UnslottedCrossbar::Control::start_crossings() {
  while (matcher_.requests.open(available_)) {
    const crossbar::Matching& matching = matcher_.match(cycle(), blocks_.crosspoints);
    if (matching.empty()) {
      return blocks_.crosspoints->fault(matcher_.requests,
                                        "a free output was asked for, but nothing was matched");
    }
    for (const Link link : matching) {
      inputs_[link.input].output = link.output;
      available_.erase_if(link.output, --free_links_[link.output] == 0);
      timers_.set(crossing_timer(link.input),
                  time_ + rates_.duration(matcher_.requests.head(link.input, link.output)));
      if (signals_) publish_links(link.output, link.input);
    }
  }
}

// Handles all events before now. Those of the current tick wait, since another write may still come in it.
void UnslottedCrossbar::Control::catch_up() {
  const Ticks horizon = now();
  while (timers_.next_time() < horizon) {
    move_to(timers_.next_time());
    do {
      const std::uint32_t timer = timers_.next_timer();
      if (timer >= arrival_timer(0)) {
        arrive(timer - arrival_timer(0));
      } else if (timer >= crossing_timer(0)) {
        end_crossing(timer - crossing_timer(0));
      } else {
        end_line(timer);
      }
    } while (timers_.next_time() == time_);
    start_crossings();
  }
  wake_at_ = Timers::never;
  wake_for(timers_.next_time());
}

void UnslottedCrossbar::Control::release_outputs() {
  catch_up();
  move_to(now());
  for (const Port output : held_) {
    if (egress_.backlogged(output)) continue;
    held_.erase(output);
    if (free_links_[output] != 0) available_.insert(output);
  }
  start_crossings();
  wake_for(timers_.next_time());
}

inline void UnslottedCrossbar::Control::move_to(Ticks time) {
  const auto content = static_cast<std::int64_t>(blocks_.packets()) + stalled_;
  copy_ticks_ += static_cast<double>(content) * static_cast<double>(static_cast<std::int64_t>(time - time_));
  time_ = time;
}

inline void UnslottedCrossbar::Control::arrive(Port input) {
  Input& port = inputs_[input];
  if (stalls_ && blocks_.inputs->full(input)) {
    port.stalled = true;
    ++stalled_;
    return timers_.set(arrival_timer(input), Timers::never);
  }
  admit(input);
}

inline void UnslottedCrossbar::Control::admit(Port input) {
  PacketQueue& accepted = inputs_[input].accepted;
  Packet& packet = accepted.pop();
  --unqueued_;
  timers_.set(arrival_timer(input), accepted.empty() ? Timers::never : accepted.front().tag.accepted);
  const std::uint32_t length =
      blocks_.inputs.with([&](auto& queues) { return queues.push({packet.input}, packet, time_); });
  if (length == 1) matcher_.requests.raise(packet, time_);
  if (length == 0) {
    fabric_.dropped.write({packet.tag.id, time_, input, packet.tag.copy});
    return packets_.release(packet);
  }
  if (signals_) publish_depth(input);
  ingress_.resume(input);
}

[[gnu::always_inline]] inline void UnslottedCrossbar::Control::end_crossing(Port input) {
  Input& port = inputs_[input];
  const Port output = port.output;
  timers_.set(crossing_timer(input), Timers::never);
  const blocks::QueuesInterface::Taken taken =
      blocks_.inputs.with([&](auto& queues) { return queues.take({input}, 0, time_); });
  if (taken.head != nullptr) matcher_.requests.raise(*taken.head, time_);
  Packet& packet = *taken.packet;
  ++free_links_[output];
  if (!held_.contains(output)) available_.insert(output);
  if (signals_) {
    publish_depth(input);
    publish_links(output, std::nullopt);
  }
  if (output_queues_ == 0) {
    send(packet);
  } else {
    fabric_.handed_over.write({packet.tag.id, time_ + pipeline_ticks_, input, packet.tag.copy});
    const bool idle = !blocks_.occupied_outputs.contains(output);
    blocks_.push_output(packet, 0, time_);
    ++blocks_.output_packets;
    if (idle) start_line(output);
  }

  if (!port.stalled) return;
  port.stalled = false;
  --stalled_;
  admit(input);
}

void UnslottedCrossbar::Control::start_line(Port output) {
  const bool occupied = blocks_.occupied_outputs.contains(output);
  timers_.set(line_timer(output),
              occupied ? time_ + rates_.duration(*(*blocks_.outputs)->head({output})) : Timers::never);
}

void UnslottedCrossbar::Control::end_line(Port output) {
  send(*blocks_.pop_output(output, 0, time_).packet);
  start_line(output);
}

[[gnu::always_inline]] inline void UnslottedCrossbar::Control::send(Packet& packet) {
  const Port output = packet.output;
  if (receiver_ != nullptr) {
    leaving_[0] = {&packet, packet.output, 0, packet.output, true};
    receiver_->take(leaving_, time_ + pipeline_ticks_);
    return packets_.release(packet);
  }
  Payload& write = egress_.payload();
  write.load(packet, output, 0);
  packets_.release(packet);
  egress_.send(output, write, time_ + pipeline_ticks_ - now());
  if (!egress_.backlogged(output)) return;
  held_.insert(output);
  available_.erase(output);
}

void UnslottedCrossbar::Control::publish_depth(Port input) {
  fabric_.watch.publish(signals_->depth, input, blocks_.inputs->depths()[input], cycle());
}

// `input` is the one just connected, or empty if a link has been freed.
void UnslottedCrossbar::Control::publish_links(Port output, std::optional<Port> input) {
  const std::uint32_t links = speedup_ - free_links_[output];
  fabric_.watch.publish(signals_->grants, output, links, cycle());
  if (input || links == 0) fabric_.watch.publish(signals_->granted_input, output, input.value_or(0), cycle());
}

}  // namespace switchbench::models
