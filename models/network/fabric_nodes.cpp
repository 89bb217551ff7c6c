#include "network/fabric_nodes.hpp"

#include <algorithm>
#include <cstring>

#include "common/report.hpp"

namespace switchbench::models::network {
namespace {

std::uint64_t longest_delay(const Topology& topology) {
  Slots longest;
  for (const Topology::Link& link : topology.links) longest = std::max(longest, link.delay);
  return longest.count();
}

/// Slots by which a node may annotate a write.
constexpr std::uint64_t most_ahead = 64;

}  // namespace

FabricNodes::FabricNodes(const sc_core::sc_module_name& name, const NetworkConfig& config, Surroundings& ends)
    : sc_module(name),
      topology_(config.topology),
      credits_(std::get<Fabrics>(config.nodes).credits),
      ends_(ends),
      wayfinder_(config, 1),
      clock_(config.clock),
      slot_ticks_(clock_.ticks(Slots(1))),
      wires_(topology_.links.size()),
      from_nodes_("from_nodes", wires_.size() - topology_.ends()),
      to_nodes_("to_nodes", wires_.size() - topology_.ends()),
      ingress_("ingress", from_nodes_, *this),
      egress_("egress", to_nodes_),
      flights_(longest_delay(topology_) + most_ahead + 2),
      refunds_(longest_delay(topology_) + most_ahead + 2) {
  Port sockets_out = 0;
  for (const Topology::Node& place : topology_.nodes) {
    const auto number = static_cast<NodeId>(nodes_.size());
    Fabric& node = *nodes_.emplace_back(std::get<Fabrics>(config.nodes).make(place.name.c_str(), number));
    if (node.in.size() != place.inputs.size() || node.out.size() != place.outputs.size() ||
        node.clock().period != clock_.period || node.clock().cycles_per_slot != clock_.cycles_per_slot)
      throw ConfigError("node.kind", place.name + " needs the ports of its links, and the network's clock");
    node.dropped.bind(*this);
    for (const LinkId link : place.inputs)
      to_nodes_[wires_[link].socket_out = sockets_out++].bind(node.in[topology_.links[link].input]);
    for (const LinkId link : place.outputs) {
      wires_[link].socket_in = static_cast<Port>(links_after_.size());
      node.out[topology_.links[link].output].bind(from_nodes_[links_after_.size()]);
      links_after_.push_back(link);
      if (topology_.links[link].to == outside) exit_pipeline_ = std::max(exit_pipeline_, node.pipeline());
    }
  }
  for (LinkId link = 0; link < wires_.size(); ++link) {
    const Topology::Link& own = topology_.links[link];
    // A node sends in the slot of a packet's arrival, and the next takes it in the first slot after its
    // pipeline.
    const bool is_inner = own.from != outside && own.to != outside;
    const std::uint64_t slots = (own.from == outside ? 0 : 1) + own.delay.count() +
                                (is_inner ? slot_from(clock_.ticks(nodes_[own.from]->pipeline())) : 0);
    wires_[link].cycles = clock_.cycles_per_slot * slots + (own.to == outside ? exit_pipeline_ : Cycles(0));
    wires_[link].credits = credits_.value_or(0);
  }
}

bool FabricNodes::spend_credits(LinkId link, const Trip& trip) {
  Wire& wire = wires_[link];
  if (credits_ && topology_.links[link].to != outside) {
    if (trip.cells > credits_) {
      report_fault(*this, "deadlock",
                   "a packet has more cells than the " + std::to_string(*credits_) + " credits that exist");
    }
    if ((wire.refused = wire.credits < trip.cells)) return false;
    wire.credits -= trip.cells;
  }
  ends_.cells_sent[link] += trip.cells;
  return true;
}

void FabricNodes::enter(const Flight& flight) {
  Trip& trip = *flight.trip;
  if (free_stays_.empty()) free_stays_.push_back(&stays_.emplace_back(Stay{nullptr, stays_.size()}));
  Stay& stay = *free_stays_.back();
  free_stays_.pop_back();
  const Port output = wayfinder_.route(trip, flight.link, 0, *this).output;
  stay = {&trip, ++serial_ << place_bits | stay.id % (1U << place_bits), flight.link,
          topology_.nodes[topology_.links[flight.link].to].outputs[output]};
  wires_[stay.goes_by].backlog += trip.cells;
  trip.unloaded += wires_[flight.link].cycles.count() + (trip.cells - 1U) * clock_.cycles_per_slot.count();

  Payload& write = egress_.payload();
  const std::array<std::uint64_t, 2> data = {stay.id, ~stay.id};
  std::memcpy(write.prepare(output), data.data(), sizeof data);
  write.tag() = {stay.id, now(), now(), static_cast<float>(trip.cells)};
  write.tag().cells = trip.cells;
  egress_.send(wires_[flight.link].socket_out, write);
}

FabricNodes::Stay* FabricNodes::find_stay(std::uint64_t id) {
  const std::uint64_t place = id % (1U << place_bits);
  return place < stays_.size() && stays_[place].id == id && stays_[place].trip != nullptr ? &stays_[place]
                                                                                          : nullptr;
}

void FabricNodes::end_stay(Stay& stay, Ticks time) {
  const Trip& trip = *std::exchange(stay.trip, nullptr);
  wires_[stay.goes_by].backlog -= trip.cells;
  if (credits_)
    refunds_.add(slot_from(time) + topology_.links[stay.came_by].delay.count(), {stay.came_by, trip.cells});
  free_stays_.push_back(&stay);
}

tlm::tlm_response_status FabricNodes::receive(Port socket, const tlm::tlm_generic_payload& write,
                                              Ticks time) {
  const LinkId link = links_after_[socket];
  const Topology::Link& own = topology_.links[link];
  std::array<std::uint64_t, 2> data{};
  if (write.get_data_length() == sizeof data) std::memcpy(data.data(), write.get_data_ptr(), sizeof data);
  Stay* stay = data[1] == ~data[0] ? find_stay(data[0]) : nullptr;
  if (stay == nullptr || stay->goes_by != link || time > now() + most_ahead * slot_ticks_) {
    const auto [check, what] = data[1] != ~data[0] ? std::pair("integrity", "data that it was not given")
                               : stay == nullptr ? std::pair("uniqueness", "a packet that it no longer held")
                               : stay->goes_by != link
                                   ? std::pair("routing", "a packet that was for another")
                                   : std::pair("timing", "a packet too far ahead of time");
    report_fault(*nodes_[own.from], check, "output " + std::to_string(own.output) + " sent " + what);
    return tlm::TLM_OK_RESPONSE;
  }
  Trip& trip = *stay->trip;
  if ((own.to == outside && ends_.holds_back(own.input)) || !spend_credits(link, trip))
    return tlm::TLM_INCOMPLETE_RESPONSE;
  end_stay(*stay, time);
  if (own.to != outside) {
    flights_.add(slot_from(time) + own.delay.count(), {&trip, link});
  } else {
    trip.unloaded += wires_[link].cycles.count();
    // One that has waited here leaves at the same place in a slot as the others.
    const Ticks sent = time - clock_.ticks(nodes_[own.from]->pipeline());
    ends_.leave(trip, clock_.ticks(Slots(slot_from(sent)) + own.delay) + clock_.ticks(exit_pipeline_));
  }
  return tlm::TLM_OK_RESPONSE;
}

void FabricNodes::write(const PacketEvent& drop) {
  Stay* stay = find_stay(drop.id);
  if (stay == nullptr)
    return report_fault(*this, "uniqueness", "a node dropped a packet that it did not hold");
  Trip& trip = *stay->trip;
  end_stay(*stay, now());
  ends_.drop(trip);
}

void FabricNodes::step(std::uint64_t slot) {
  refunds_.take_all(slot, [&](const Refund& refund) {
    Wire& wire = wires_[refund.link];
    wire.credits += refund.cells;
    wire.refunded = true;
    if (topology_.links[refund.link].from != outside) ingress_.resume(wire.socket_in);
  });
  for (Port end = 0; end < topology_.ends(); ++end) {
    ingress_.resume(wires_[topology_.exits[end]].socket_in);
    Trip* trip = ends_.sources[end].front();
    const LinkId link = topology_.entries[end];
    if (trip == nullptr || std::max(trip->due, wires_[link].free_at) > slot || !spend_credits(link, *trip))
      continue;
    ends_.sources[end].pop();
    wires_[link].free_at = slot + trip->cells;
    flights_.add(slot + topology_.links[link].delay.count(), {trip, link});
  }
  flights_.take_all(slot, [&](const Flight& flight) { enter(flight); });
}

// Which of a link's packets its node would send first is the node's own affair. So a link counts as stuck if
// it has had no credit for a long time, and its node holds a packet of its for another such link.
std::vector<std::string> FabricNodes::find_deadlock() {
  const auto is_starved = [&](LinkId link) { return wires_[link].refused && !wires_[link].refunded; };
  std::vector<std::vector<std::uint32_t>> waits(wires_.size());
  for (const Stay& stay : stays_) {
    if (stay.trip != nullptr && is_starved(stay.came_by) && is_starved(stay.goes_by))
      waits[stay.came_by].push_back(stay.goes_by);
  }
  for (Wire& wire : wires_) wire.refunded = false;
  std::vector<std::string> names;
  for (const LinkId link : find_knot(waits)) names.push_back(topology_.name_of(link));
  return names;
}

}  // namespace switchbench::models::network
