#include "network/channel_routers.hpp"

#include <algorithm>

#include <switchbench/tlm/append.hpp>

namespace switchbench::models::network {
namespace {

const Channels& checked_channels(const NetworkConfig& network) {
  const auto& config = std::get<Channels>(network.nodes);
  const auto require = [](bool holds, const char* key, const std::string& cause) {
    if (!holds) throw ConfigError(key, cause);
  };
  require(config.lanes >= 1 && config.lanes <= word_bits, "node.vcs", "a link has 1 to 64 virtual channels");
  require(config.lanes % network.classes.count == 0, "node.vcs",
          "each class has an equal share of the channels, so they are a multiple of " +
              std::to_string(network.classes.count));
  require(network.classes.scheduler == Classes::Scheduler::strict, "fabric.class_scheduler",
          "virtual channels serve their classes in strict order");
  require(!network.lines, "fabric.cell_bytes", "virtual channels carry cells; give lengths by traffic.cells");
  require(config.buffer >= 1 && config.buffer <= 0xffff, "node.buffer", "a channel holds 1 to 65535 cells");
  require(config.switch_delay >= 1, "node.switch_alloc_delay", "it takes a slot at least");
  require(config.iterations >= 1, "node.iterations", "an allocation has a round at least");
  require(config.input_speedup >= 1, "node.input_speedup", "it is 1 at least");
  require(network.topology.links.size() * config.lanes * config.buffer <= std::size_t{1} << 26U,
          "node.buffer", "all the channels together hold at most 2^26 cells");
  for (const Topology::Node& node : network.topology.nodes) {
    require(std::max(node.inputs.size() * config.input_speedup, node.outputs.size()) <= word_bits,
            "node.queues",
            "a crossbar with virtual channels has at most 64 inputs, with its speed-up, and 64 outputs; " +
                node.name + " has more");
  }
  return config;
}

/// No cell or credit is under way for longer.
std::uint64_t horizon_of(const Topology& topology, const Channels& config) {
  Slots longest;
  for (const Topology::Link& link : topology.links) longest = std::max(longest, link.delay);
  return 2 * longest.count() + config.switch_delay + config.traversal_delay + config.credit_delay + 2;
}

/// So that the bit at `start` is the lowest.
std::uint64_t rotated(std::uint64_t bits, std::uint32_t start) {
  return bits >> start % word_bits | bits << (word_bits - start) % word_bits;
}

}  // namespace

ChannelRouters::ChannelRouters(const NetworkConfig& config, EndPorts& ends,
                               tlm::tlm_analysis_port<ChannelRecord>& recorded)
    : topology_(config.topology),
      config_(checked_channels(config)),
      ends_(ends),
      recorded_(recorded),
      classes_(config.classes.count),
      class_lanes_(config_.lanes / classes_),
      route_unit_(config, class_lanes_),
      random_(config.seed, 1),
      clock_(config.clock),
      lane_bits_(levels_for(config_.lanes)),
      channels_(topology_.links.size() << lane_bits_),
      accounts_(channels_.size(), {static_cast<std::uint16_t>(config_.buffer), 0}),
      senders_(std::size_t{topology_.ends()} * classes_, {{}, class_lanes_ - 1, 0}),
      cells_(horizon_of(topology_, config_)),
      credits_(horizon_of(topology_, config_)),
      lane_bids_(std::size_t{word_bits} << lane_bits_),
      head_bids_(lane_bids_.size()) {
  for (const Topology::Link& link : topology_.links) {
    const auto delay = static_cast<std::uint32_t>(link.delay.count());
    const bool from_end = link.from == outside;
    Wire& wire = wires_.emplace_back();
    wire.to = link.to;
    wire.flight = delay + (from_end ? 1 : config_.switch_delay + config_.traversal_delay);
    wire.refund = 1 + delay + (from_end ? 0 : config_.credit_delay);
    wire.cycles = static_cast<std::uint32_t>(clock_.cycles_per_slot.count()) *
                  (wire.flight + (from_end ? 0 : config_.routing_delay + config_.lane_delay));
  }
  for (const Topology::Node& node : topology_.nodes) {
    Router& router = routers_.emplace_back();
    router.outputs = node.outputs;
    for (const LinkId link : node.inputs) {
      for (std::uint32_t lane = 0; lane < config_.lanes; ++lane) {
        channels_[channel_of(link, lane)].input =
            static_cast<std::uint8_t>(router.inputs.size() + lane % config_.input_speedup);
      }
      router.inputs.insert(router.inputs.end(), config_.input_speedup, {0, link});
    }
  }
}

std::uint32_t ChannelRouters::backlog(LinkId link) const {
  std::uint32_t cells = 0;
  for (std::uint32_t lane = 0; lane < config_.lanes; ++lane)
    cells += config_.buffer - accounts_[channel_of(link, lane)].credits;
  return cells;
}

inline std::uint64_t ChannelRouters::free_lanes(LinkId link, std::uint64_t lanes, bool empty) const {
  lanes &= ~wires_[link].held_lanes;
  for (std::uint64_t rest = empty ? lanes : 0; rest != 0; rest &= rest - 1) {
    if (accounts_[channel_of(link, lowest_bit(rest))].credits != config_.buffer)
      lanes &= ~bit(lowest_bit(rest));
  }
  return lanes;
}

/// An arbiter's choice: the first of the `candidates` from `next` on, or any.
inline std::uint32_t ChannelRouters::choose(std::uint64_t candidates, std::uint32_t next) {
  if (!config_.random) return (lowest_bit(rotated(candidates, next)) + next) % word_bits;
  for (auto skip = random_.below(static_cast<std::uint32_t>(__builtin_popcountll(candidates))); skip != 0;
       --skip)
    candidates &= candidates - 1;
  return lowest_bit(candidates);
}

/// The same for candidates that come one by one: it chooses the least.
inline std::uint32_t ChannelRouters::rank(std::uint32_t number, std::uint16_t next) {
  return config_.random ? static_cast<std::uint32_t>(random_.bits() >> 33U)
                        : static_cast<std::uint16_t>(number - next);
}

inline void ChannelRouters::ask(Router& router, ChannelId channel) {
  const std::uint32_t input = channels_[channel].input;
  router.inputs[input].asking |= bit(lane_of(channel));
  router.asking |= bit(input);
}

/// The channel's first packet is a new one from `slot` on.
void ChannelRouters::begin_packet(ChannelId id, std::uint64_t slot) {
  Channel& channel = channels_[id];
  Trip& trip = *channel.trips.front();
  const Topology::Link& link = topology_.links[link_of(id)];
  channel.left = trip.cells;
  channel.ready_at = slot + config_.routing_delay;
  routers_[link.to].heads.push_back({id, static_cast<std::uint16_t>(channel_of(link.input, lane_of(id))),
                                     route_unit_.route(trip, link_of(id), lane_of(id), *this)});
}

inline void ChannelRouters::arrive(const Cell& cell) {
  Channel& channel = channels_[cell.channel];
  ++channel.cells;
  if (cell.first_of != nullptr) {
    channel.trips.push(*cell.first_of);
    if (channel.trips.front() == cell.first_of) begin_packet(cell.channel, slot_);
  } else if (channel.onward != no_channel) {
    ask(routers_[wires_[link_of(cell.channel)].to], cell.channel);
  }
}

/// Puts a cell on the link of `to`.
inline void ChannelRouters::put(Trip& trip, ChannelId from, ChannelId to, bool first, bool last) {
  const LinkId link = link_of(to);
  const Wire& wire = wires_[link];
  --accounts_[to].credits;
  ++ends_.cells_sent[link];
  append_blank(record_.moves) = {trip.id,
                                 link_of(from),
                                 link,
                                 static_cast<std::uint8_t>(lane_of(from)),
                                 static_cast<std::uint8_t>(lane_of(to)),
                                 last};
  if (first) trip.unloaded += wire.cycles;
  if (wire.to != outside) return cells_.add(slot_ + wire.flight, {first ? &trip : nullptr, to});
  ends_.holds_back(trip.destination) ? owed_.push_back(to)
                                     : credits_.add(slot_ + wire.flight + wire.refund, to);
  if (!last) return;
  trip.unloaded += (trip.cells - 1U) * clock_.cycles_per_slot.count();
  ends_.leave(trip, clock_.ticks(Slots(slot_ + wire.flight)));
}

/// An end sends one packet of a class at a time, each on the class's next lane that has a credit. Returns
/// whether it sent a cell.
inline bool ChannelRouters::send_from_end(Sender& sender) {
  Trip& trip = *sender.trips.front();
  const ChannelId lowest =
      channel_of(topology_.entries[trip.packet->input], trip.traffic_class * class_lanes_);
  const bool first = sender.left == 0;
  if (first) {
    std::uint32_t lane = sender.lane;
    const std::uint32_t needed = config_.reuse_when_empty ? config_.buffer : 1;
    const auto has_room = [&] { return accounts_[lowest + lane].credits >= needed; };
    do {
      lane = successor(lane, class_lanes_);
    } while (!has_room() && lane != sender.lane);
    if (!has_room() || trip.due > slot_) return false;
    sender.lane = lane;
    sender.left = trip.cells;
  }
  const ChannelId channel = lowest + sender.lane;
  if (accounts_[channel].credits == 0) return false;
  if (--sender.left == 0) sender.trips.pop();
  put(trip, channel, channel, first, sender.left == 0);
  return true;
}

inline void ChannelRouters::bid_for_lanes(const Router& router, std::uint32_t index) {
  const Head& head = router.heads[index];
  const auto request = [&](std::uint32_t wanted, ChannelId onward) {
    const std::uint32_t own = rank(head.number, accounts_[onward].grant_next);
    Bid& best = lane_bids_[wanted];
    if (best.rank == Bid().rank) bidden_.push_back(wanted);
    if (own < best.rank) best = {own, index};
  };
  Bid only;  // the one request of an input that chooses first
  const auto bid = [&](Port output, std::uint64_t lanes, bool empty) {
    const LinkId link = router.outputs[output];
    const std::uint64_t free = free_lanes(link, lanes, empty);
    for (std::uint64_t rest = free; rest != 0; rest &= rest - 1) {
      const std::uint32_t wanted = channel_of(output, lowest_bit(rest));
      if (!config_.inputs_first) {
        request(wanted, channel_of(link, lowest_bit(rest)));
      } else if (const std::uint32_t own = rank(wanted, channels_[head.channel].accept_next);
                 own < only.rank) {
        only = {own, wanted};
      }
    }
    return free;
  };
  std::uint64_t adaptive = 0;
  for (std::uint64_t rest = head.way.adaptive_outputs; rest != 0; rest &= rest - 1)
    adaptive |= bid(lowest_bit(rest), head.way.adaptive_lanes, true);
  if (adaptive == 0) bid(head.way.output, head.way.lanes, config_.reuse_when_empty);
  if (only.rank != Bid().rank)
    request(only.index, channel_of(router.outputs[link_of(only.index)], lane_of(only.index)));
}

/// One round: each free channel grants one of the heads that want it, and each head accepts one grant.
inline void ChannelRouters::allocate_lanes(Router& router, bool first_round) {
  const auto heads = static_cast<std::uint32_t>(router.heads.size());
  for (std::uint32_t index = 0; index < heads; ++index) {
    if (channels_[router.heads[index].channel].ready_at <= slot_) bid_for_lanes(router, index);
  }
  if (bidden_.empty()) return;
  for (const std::uint32_t granting : bidden_) {
    const std::uint32_t index = std::exchange(lane_bids_[granting], {}).index;
    const std::uint32_t own = rank(granting, channels_[router.heads[index].channel].accept_next);
    if (own < head_bids_[index].rank) head_bids_[index] = {own, granting};
  }
  bidden_.clear();
  for (std::uint32_t index = heads; index-- != 0;) {
    const Bid accepted = std::exchange(head_bids_[index], {});
    if (accepted.rank == Bid().rank) continue;
    const Head& head = router.heads[index];
    Channel& channel = channels_[head.channel];
    channel.output = static_cast<std::uint8_t>(link_of(accepted.index));
    channel.onward = channel_of(router.outputs[channel.output], lane_of(accepted.index));
    channel.ready_at = slot_ + config_.lane_delay;
    wires_[link_of(channel.onward)].held_lanes |= bit(lane_of(channel.onward));
    if (first_round) {
      channel.accept_next = static_cast<std::uint16_t>(accepted.index + 1);
      accounts_[channel.onward].grant_next = head.number + 1;
    }
    ask(router, head.channel);
    router.heads[index] = router.heads.back();
    router.heads.pop_back();
  }
}

inline void ChannelRouters::move(Router& router, ChannelId from) {
  Channel& channel = channels_[from];
  Trip& trip = *channel.trips.front();
  const ChannelId to = channel.onward;
  const bool first = channel.left == trip.cells;
  const bool last = --channel.left == 0;
  credits_.add(slot_ + wires_[link_of(from)].refund, from);
  channel.ready_at = slot_ + config_.switch_delay;
  if (--channel.cells == 0 || last) {
    if ((router.inputs[channel.input].asking &= ~bit(lane_of(from))) == 0)
      router.asking &= ~bit(channel.input);
  }
  if (last) {
    wires_[link_of(to)].held_lanes &= ~bit(lane_of(to));
    channel.onward = no_channel;
    channel.trips.pop();
    if (channel.cells != 0) begin_packet(from, channel.ready_at);
  }
  put(trip, from, to, first, last);
}

/// Each of the `unmatched` inputs chooses one of the `wanted` outputs that it asks for. Returns the outputs
/// chosen, and leaves their inputs in `chosen_by_`.
inline std::uint64_t ChannelRouters::choose_outputs(const Router& router, std::uint64_t wanted,
                                                    std::uint64_t unmatched, std::uint32_t traffic_class) {
  std::uint64_t asking = 0;
  for (; wanted != 0; wanted &= wanted - 1) {
    const std::uint32_t output = lowest_bit(wanted);
    chosen_by_[output] = 0;
    asking |= requests_[output] & unmatched;
    for (std::uint64_t rest = requests_[output] & unmatched; rest != 0; rest &= rest - 1)
      grants_[lowest_bit(rest)] |= bit(output);
  }
  std::uint64_t chosen = 0;
  for (; asking != 0; asking &= asking - 1) {
    const std::uint32_t number = lowest_bit(asking);
    const std::uint32_t output =
        choose(std::exchange(grants_[number], 0), router.inputs[number].accept_next[traffic_class]);
    chosen_by_[output] |= bit(number);
    chosen |= bit(output);
  }
  return chosen;
}

/// An input asks each output on behalf of one of its lanes, which take turns.
inline void ChannelRouters::allocate_switch(Router& router, std::uint32_t traffic_class, Matched& matched) {
  const std::uint64_t own = ~std::uint64_t{0} >> (word_bits - class_lanes_) << traffic_class * class_lanes_;
  std::uint64_t wanted = 0;
  for (std::uint64_t inputs = router.asking & ~matched.inputs; inputs != 0; inputs &= inputs - 1) {
    const std::uint32_t number = lowest_bit(inputs);
    const Input& input = router.inputs[number];
    const std::uint32_t next = input.lane_next[traffic_class];
    for (std::uint64_t lanes = rotated(input.asking & own, next); lanes != 0; lanes &= lanes - 1) {
      const std::uint32_t lane = (lowest_bit(lanes) + next) % word_bits;
      const Channel& channel = channels_[channel_of(input.link, lane)];
      if (channel.ready_at > slot_ || accounts_[channel.onward].credits == 0) continue;
      const std::uint64_t others = has_bit(wanted, channel.output) ? requests_[channel.output] : 0;
      if (has_bit(others, number)) continue;
      requests_[channel.output] = others | bit(number);
      wanted |= bit(channel.output);
      asked_for_[number][channel.output] = static_cast<std::uint8_t>(lane);
    }
  }
  wanted &= ~matched.outputs;
  for (std::uint32_t round = 0; round < config_.iterations && wanted != 0; ++round) {
    std::uint64_t granted = 0;
    const auto& requests = config_.inputs_first ? chosen_by_ : requests_;
    for (std::uint64_t outputs =
             config_.inputs_first ? choose_outputs(router, wanted, ~matched.inputs, traffic_class) : wanted;
         outputs != 0; outputs &= outputs - 1) {
      const std::uint32_t output = lowest_bit(outputs);
      const std::uint64_t candidates = requests[output] & ~matched.inputs;
      if (candidates == 0) continue;
      const std::uint32_t number =
          choose(candidates, wires_[router.outputs[output]].grant_next[traffic_class]);
      grants_[number] |= bit(output);
      granted |= bit(number);
    }
    for (matched.inputs |= granted; granted != 0; granted &= granted - 1) {
      const std::uint32_t number = lowest_bit(granted);
      Input& input = router.inputs[number];
      const std::uint32_t output =
          choose(std::exchange(grants_[number], 0), input.accept_next[traffic_class]);
      const std::uint32_t lane = asked_for_[number][output];
      wanted &= ~bit(output);
      matched.outputs |= bit(output);
      input.lane_next[traffic_class] = (lane + 1) % word_bits;
      if (round == 0) {
        input.accept_next[traffic_class] = (output + 1) % word_bits;
        wires_[router.outputs[output]].grant_next[traffic_class] = (number + 1) % word_bits;
      }
      move(router, channel_of(input.link, lane));
    }
  }
}

[[gnu::flatten]] void ChannelRouters::step(std::uint64_t slot) {
  slot_ = slot;
  const auto is_paid = [&](ChannelId channel) {
    if (ends_.holds_back(topology_.links[link_of(channel)].input)) return false;
    credits_.add(slot + wires_[link_of(channel)].refund, channel);
    return true;
  };
  owed_.erase(std::remove_if(owed_.begin(), owed_.end(), is_paid), owed_.end());
  credits_.take_all(slot, [&](ChannelId channel) { ++accounts_[channel].credits; });
  cells_.take_all(slot, [&](const Cell& cell) { arrive(cell); });
  for (auto sender = senders_.begin(); sender != senders_.end(); ++sender) {
    if (sender->trips.front() == nullptr) continue;
    const std::uint32_t later_classes = classes_ - 1 - sender->trips.front()->traffic_class;
    if (send_from_end(*sender)) sender += later_classes;
  }
  for (Router& router : routers_) {
    for (std::uint32_t round = 0; !router.heads.empty() && round < config_.iterations; ++round)
      allocate_lanes(router, round == 0);
    Matched matched;
    for (std::uint32_t index = 0; index < classes_ && router.asking != 0; ++index)
      allocate_switch(router, index, matched);
  }
  record_.slot = Slots(slot);
  recorded_.write(record_);
  record_.moves.clear();
}

}  // namespace switchbench::models::network
