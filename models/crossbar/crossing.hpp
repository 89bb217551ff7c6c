#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "common/cells.hpp"
#include "common/port_set.hpp"
#include "crossbar/class_turns.hpp"
#include "crossbar/datapath.hpp"

namespace switchbench::models::crossbar {

/// Moves a slotted crossbar's cells from its input queues to its outputs.
class Crossing {
 public:
  /// A match that lasts until its packet's last cell, even one that has yet to arrive (`PacketTag::more`).
  struct Hold {
    Link link;
    std::uint32_t lane;
    std::uint32_t round;  ///< Which of the slot's matchings made it.
  };

  Crossing(const CrossbarConfig& config, Datapath& datapath)
      : datapath_(datapath),
        last_lane_(config.classes.count - 1),
        capacity_(blocks::capacity_of(config.buffer)),
        rounds_(config.speedup),
        voq_(config.scheduler.queues == Queues::voq),
        holds_packets_(config.switching == Switching::packet),
        matching_latency_(datapath.matchers[0]->scheduler.block().latency_cycles()),
        all_inputs_(all_ports(config.inputs)),
        order_(config.classes.count) {
    std::iota(order_.begin(), order_.end(), 0);
    strict_lanes_ = order_.size();
    if (config.classes.scheduler == Classes::Scheduler::strict || last_lane_ == 0) return;
    turns.emplace(config);
    const auto is_strict = [&](std::uint32_t lane) { return config.classes.weights[lane] == 0; };
    strict_lanes_ = static_cast<std::size_t>(std::stable_partition(order_.begin(), order_.end(), is_strict) -
                                             order_.begin());
    for (std::size_t place = strict_lanes_; place <= last_lane_; ++place) order_.push_back(order_[place]);
  }

  [[nodiscard]] Cycles matching_latency() const { return matching_latency_; }

  /// Queues a slot's arrivals, and passes to `refuse` those that are not taken.
  template <class Refuse>
  void push(const std::vector<Packet*>& arrivals, Ticks time, Refuse refuse) {
    for (std::uint32_t lane = 0; lane <= last_lane_; ++lane) {
      RequestLines& requests = datapath_.matchers[lane]->requests;
      const std::vector<Packet*>& packets = last_lane_ == 0 ? arrivals : of_lane(arrivals, lane);
      const Packet** heads = datapath_.inputs.with([&](auto& queues) {
        const QueueMap map = requests.map();
        const Packet** next = heads_.data();
        for (Packet* packet : packets) {
          const std::uint32_t length =
              packet->tag.cells == 1 ? queues.push(map.queue_of(packet->input, packet->output), *packet, time)
                                     : push_long(requests, *packet, time);
          if (length == 0) refuse(*packet);
          *next = packet;
          next += length == 1 ? 1 : 0;
        }
        return next;
      });
      requests.raise(heads_.data(), heads, time);
    }
  }

  /// Makes a slot's matchings, and calls `take(packet, link, last)` for each cell that crosses. `end` is the
  /// end of the slot. Outputs in `ready` take any class, and those in `partly_ready` some classes.
  template <class Take>
  void cross(const PortSet& ready, const Closures& partly_ready, Cycles cycle, Ticks end, Take take) {
    // Whether classes, held matches or earlier rounds may already have taken some ports.
    const bool shared = last_lane_ != 0 || !holds.empty() || (rounds_ > 1 && (!voq_ || holds_packets_));
    for (std::uint32_t round = 0; round < rounds_; ++round, cycle = cycle + matching_latency_) {
      if (shared) {
        share_ports(ready, partly_ready, round, cycle, end, take);
      } else if (Matcher& only = *datapath_.matchers[0]; only.requests.open(ready)) {
        pop(only.match(cycle, datapath_.crosspoints), 0, round, end, take);
      }
    }
  }

  std::vector<Hold> holds;
  std::optional<ClassTurns> turns;  ///< With weighted classes.

 private:
  const std::vector<Packet*>& of_lane(const std::vector<Packet*>& arrivals, std::uint32_t lane) {
    of_lane_.clear();
    for (Packet* packet : arrivals) {
      if (std::min<std::uint32_t>(packet->tag.traffic_class, last_lane_) == lane) of_lane_.push_back(packet);
    }
    return of_lane_;
  }

  [[gnu::noinline]] std::uint32_t push_long(const RequestLines& requests, Packet& packet, Ticks time) {
    const blocks::QueueId queue = requests.queue_of(packet.input, packet.output);
    QueueRow& queues = datapath_.inputs;
    return push_cells(
        packet, queues.block(), [&] { return capacity_ - queues->depths()[packet.input]; },
        [&] { return queues->push(queue, packet, time); });
  }

  /// One round of a slot: held matches go first, and then each class is matched on the ports that remain. A
  /// FIFO input sends one cell per slot; an input with virtual output queues sends one per round.
  template <class Take>
  [[gnu::noinline]] void share_ports(const PortSet& ready, const Closures& partly_ready, std::uint32_t round,
                                     Cycles cycle, Ticks end, Take take) {
    if (round == 0 || voq_) inputs_.assign_common(all_inputs_, all_inputs_);
    ready_.assign_common(ready, ready);
    for (const SlotRecord::Closure& closure : partly_ready) ready_.insert(closure.output);
    outputs_.assign_common(ready_, ready_);
    const auto is_over = [&](const Hold& hold) {
      inputs_.erase(hold.link.input);
      if (!voq_ && hold.round != round) return false;
      outputs_.erase(hold.link.output);
      RequestLines& requests = datapath_.matchers[hold.lane]->requests;
      const blocks::QueueId queue = requests.queue_of(hold.link.input, hold.link.output);
      const Packet* next = datapath_.inputs->head(queue);
      if (next == nullptr || !ready_.contains(hold.link.output)) return false;
      // If the next write is for another output, the packet's last part never came, and the hold ends.
      if (next->output == hold.link.output) {
        requests.withdraw(hold.link);  // A cell that found the queue empty raised a request.
        const auto [packet, head] = datapath_.inputs->take(queue, 0, end);
        take(*packet, hold.link, head != packet);
        if (head == packet || packet->tag.more) return false;
        next = head;
      }
      if (next != nullptr) requests.raise(*next, end);
      return true;
    };
    holds.erase(std::remove_if(holds.begin(), holds.end(), is_over), holds.end());

    for (std::size_t place = 0; place < order_.size(); ++place) {
      const std::uint32_t lane = order_[place];
      Matcher& matcher = *datapath_.matchers[lane];
      if (place == strict_lanes_) turns->deal(outputs_, partly_ready, datapath_.matchers, cycle);
      open_.assign_common(outputs_, outputs_);
      if (place >= strict_lanes_) turns->keep(open_, lane, place <= last_lane_);
      for (const auto& [output, lanes] : partly_ready) open_.erase_if(output, (lanes >> lane & 1U) != 0);
      if (!matcher.requests.open(open_, inputs_)) {
        matcher.requests.unmask();
        continue;
      }
      const Matching& matching = matcher.match(cycle, datapath_.crosspoints);
      for (const Link link : matching) {
        inputs_.erase(link.input);
        outputs_.erase(link.output);
      }
      if (turns) turns->note(matching, lane, matcher.requests);
      pop(matching, lane, round, end, take);
    }
  }

  template <class Take>
  [[gnu::always_inline]] void pop(const Matching& matching, std::uint32_t lane, std::uint32_t round,
                                  Ticks end, Take take) {
    RequestLines& requests = datapath_.matchers[lane]->requests;
    const Packet** heads = datapath_.inputs.with([&](auto& queues) __attribute__((always_inline)) {
      const QueueMap map = requests.map();
      const Packet** next = heads_.data();
      for (const Link& link : matching) {
        const auto [packet, head] = queues.take(map.queue_of(link.input, link.output), 0, end);
        take(*packet, link, head != packet);
        if (holds_packets_ && (head == packet || packet->tag.more)) {
          hold(link, lane, round);
          continue;
        }
        *next = head;
        next += head != nullptr ? 1 : 0;
      }
      return next;
    });
    requests.raise(heads_.data(), heads, end);
  }

  [[gnu::noinline]] void hold(const Link& link, std::uint32_t lane, std::uint32_t round) {
    holds.push_back({link, lane, round});
  }

  Datapath& datapath_;
  std::uint32_t last_lane_;
  std::uint32_t capacity_;
  std::uint32_t rounds_;
  bool voq_;
  bool holds_packets_;
  Cycles matching_latency_;
  PortSet all_inputs_;
  std::vector<std::uint32_t> order_;  // the classes in matching order; weighted ones twice
  std::size_t strict_lanes_;          // how many of those are strict
  PortSet inputs_;                    // the ports still free in this round
  PortSet outputs_;
  PortSet ready_;  // outputs that take at least one class
  PortSet open_;   // free outputs that the current class may use
  std::vector<Packet*> of_lane_;
  // New heads are collected here and raised together, so that no branch depends on a queue's length.
  std::array<const Packet*, max_ports + 1> heads_{};
};

}  // namespace switchbench::models::crossbar
