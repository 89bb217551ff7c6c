#include "network/fabric_nodes.hpp"

#include <algorithm>
#include <cstring>

#include <switchbench/models/slotted_fabric.hpp>

#include "common/report.hpp"
#include "links/links.hpp"

namespace switchbench::models::network {

std::vector<std::unique_ptr<LinkedFabric>> make_linked_nodes(const NetworkConfig& config) {
  const auto& fabrics = std::get<Fabrics>(config.nodes);
  const Topology& topology = config.topology;
  if (!fabrics.links.empty() && fabrics.links.size() != topology.nodes.size())
    throw ConfigError("fabric.flow_control", "expected the links of each node");
  std::vector<std::unique_ptr<LinkedFabric>> nodes;
  for (NodeId node = 0; node < topology.nodes.size(); ++node) {
    const Topology::Node& place = topology.nodes[node];
    FabricConfig own;
    own.inputs = static_cast<Port>(place.inputs.size());
    own.outputs = static_cast<Port>(place.outputs.size());
    own.clock = config.clock;
    own.classes = config.classes;
    own.lines = config.lines;
    if (std::count(config.watched.begin(), config.watched.end(), node) != 0) own.waves = config.waves;
    LinkConfig links;
    links.cut_through = true;
    if (!fabrics.links.empty()) links = fabrics.links[node];
    links.port_delay = topology.input_delays(place);
    nodes.push_back(std::make_unique<LinkedFabric>(
        place.name.c_str(), own, links, [&](const char* name) { return fabrics.make(name, node); }));
  }
  return nodes;
}

FabricNodes::FabricNodes(const sc_core::sc_module_name& name, const NetworkConfig& config, EndPorts& ends,
                         Network& whole)
    : sc_module(name),
      config_(config),
      topology_(config.topology),
      ends_(ends),
      whole_(whole),
      route_unit_(config, 1),
      sizes_(config.lines, config.clock),
      slot_ticks_(config.clock.ticks(Slots(1))),
      wires_(topology_.links.size()),
      from_nodes_("from_nodes", wires_.size() - topology_.ends()),
      ingress_("ingress", from_nodes_, *this) {
  const Clock& clock = config.clock;
  for (NodeId number = 0; number < topology_.nodes.size(); ++number) {
    LinkedFabric& node = whole.node(number);
    node.dropped.bind(*this);
    for (const LinkId link : topology_.nodes[number].outputs) {
      node.out[topology_.links[link].output].bind(from_nodes_[links_after_.size()]);
      links_after_.push_back(link);
      wires_[link].senders = static_cast<Port>(node.in.size());
      if (topology_.links[link].to == outside)
        exit_pipeline_ = std::max(exit_pipeline_, node.core().pipeline());
    }
    const std::vector<SlottedFabric*> parts = node.nodes();
    if (!(config.lines || std::get<Fabrics>(config.nodes).back_to_back) || parts.size() != 1) continue;
    parts[0]->recorded.bind(*this);
    for (const LinkId link : topology_.nodes[number].outputs) {
      if (topology_.links[link].to != outside)
        wires_[link].first_cell_lag =
            clock.ticks(node.core().pipeline()) - (parts[0]->serves_arrival_slot() ? 0 : slot_ticks_);
    }
  }
  for (LinkId link = 0; link < wires_.size(); ++link) {
    const Topology::Link& own = topology_.links[link];
    Wire& wire = wires_[link];
    wire.owner = this;
    wire.input = own.input;
    // A node sends in the slot of a packet's arrival, and a link takes it in the first slot after the
    // pipeline.
    Ticks ticks = own.from == outside ? 0 : slot_ticks_;
    if (own.to == outside) {
      ticks += clock.ticks(own.delay) + clock.ticks(exit_pipeline_);
    } else {
      wire.to = &whole.node(own.to);
      ticks += wire.to->links_->row.config().delay_at(own.input, clock) / slot_ticks_ * slot_ticks_;
      if (own.from != outside) ticks += next_slot(clock.ticks(whole.node(own.from).core().pipeline()));
    }
    wire.cycles = Cycles(ticks / clock.period.value());
  }
}

// The link's sender holds what the node had sent before it could be stopped. While that is late, the node
// waits too; otherwise each pause would leave more there, in a buffer that no hardware has.
std::uint32_t FabricNodes::Wire::stopped_classes(const std::vector<const Packet*>& under_way) const {
  if (in_packet) return 0;
  const links::LinkRow& row = to->links_->row;
  std::uint32_t stopped =
      first_cell_lag ? row.stopped_classes(input, {}) : row.stopped_classes(input, under_way);
  // A packet that is put together may finish together with one from each other input.
  const Ticks patience = owner->slot_ticks_ * (2 + Ticks{senders} * longest);
  for (std::uint32_t index = 0; index < owner->config_.classes.count; ++index) {
    const links::LinkRow::Sender sender = row.sender(input, index);
    if (sender.waiting != 0 && sender.since + patience < now()) stopped |= 1U << index;
  }
  return stopped;
}

void FabricNodes::offer(Trip& trip) {
  if (config_.lines) trip.cells = static_cast<std::uint16_t>(sizes_.cells(sizes_.bytes(*trip.packet)));
  send(trip, topology_.entries[trip.packet->input], trip.packet->tag.accepted);
}

bool FabricNodes::has_waiting(Port end, std::uint32_t traffic_class) const {
  const Wire& wire = wires_[topology_.entries[end]];
  return wire.to->links_->row.sender(wire.input, traffic_class).waiting != 0;
}

void FabricNodes::count(LinkId link, const PacketTag& tag) {
  Wire& wire = wires_[link];
  wire.carried |= 1U << tag.traffic_class;
  ends_.cells_sent[link] = (wire.busy += sizes_.line_time(tag, 0)) / slot_ticks_;
}

/// Gives the packet to the sender of a link that leads to a node, from `time` on.
void FabricNodes::send(Trip& trip, LinkId link, Ticks time) {
  if (free_stays_.empty()) {
    free_stays_.push_back(&stays_.emplace_back());
    stays_.back().packet.tag.id = stays_.size() - 1;
  }
  Stay& stay = *free_stays_.back();
  free_stays_.pop_back();
  const Wire& wire = wires_[link];
  const NodeId node = topology_.links[link].to;
  const Port output = route_unit_.route(trip, link, 0, *this).output;
  stay.trip = &trip;
  stay.came_by = link;
  stay.goes_by = topology_.nodes[node].outputs[output];
  stay.is_open = true;
  wires_[stay.goes_by].backlog += trip.cells;

  PacketTag& tag = stay.packet.tag;
  time = next_slot(time);
  tag = {++serial_ << place_bits | tag.id % (1U << place_bits), time, time, static_cast<float>(trip.cells)};
  tag.bytes = static_cast<std::uint16_t>(sizes_.bytes(*trip.packet));
  tag.traffic_class = trip.traffic_class;
  tag.cells = trip.cells;
  stay.packet.input = static_cast<std::uint16_t>(wire.input);
  stay.packet.output = static_cast<std::uint16_t>(output);
  count(link, tag);
  whole_.hopped.write({node, stay.packet, time, true});

  LinkedFabric::Links& links = *wire.to->links_;
  Packet& packet = *offered_.emplace_back(&links.pool().make(wire.input, output, 1));
  packet.tag = tag;
  const std::array<std::uint64_t, 2> data = {tag.id, ~tag.id};
  std::memcpy(packet.short_data.data(), data.data(), sizeof data);
  links.offer(offered_);
  trip.unloaded += wire.cycles.count();
  if (!links.row.config().cut_through)
    trip.unloaded += (trip.cells - 1U) * config_.clock.cycles_per_slot.count();
}

FabricNodes::Stay* FabricNodes::find_stay(std::uint64_t id) {
  const std::uint64_t place = id % (1U << place_bits);
  return place < stays_.size() && stays_[place].packet.tag.id == id && stays_[place].is_open ? &stays_[place]
                                                                                             : nullptr;
}

void FabricNodes::end_stay(Stay& stay) {
  stay.is_open = false;
  wires_[stay.goes_by].backlog -= stay.packet.tag.cells;
  wires_[stay.came_by].freed |= 1U << stay.packet.tag.traffic_class;
  free_stays_.push_back(&stay);
}

/// Passes on the packets that begin in this slot, where they need not be whole.
void FabricNodes::write(const SlotRecord& record) {
  const auto pass_on = [&](const Packet& packet, Port output, Ticks first_cell) {
    Stay* stay = find_stay(packet.tag.id);
    if (stay == nullptr || stay->trip == nullptr || stay->packet.output != output) return;
    if (const std::optional<Ticks> lag = wires_[stay->goes_by].first_cell_lag)
      send(*std::exchange(stay->trip, nullptr), stay->goes_by, first_cell + *lag);
  };
  for (const SlotRecord::Frame& frame : record.begun) pass_on(*frame.packet, frame.output, frame.first_bit);
  for (const SlotRecord::Cell& cell : record.sent) {
    pass_on(*cell.packet, cell.output, (record.slot.count() + 1) * slot_ticks_);
    if (const Stay* stay = find_stay(cell.packet->tag.id)) wires_[stay->goes_by].in_packet = !cell.last;
  }
}

/// The stay of the packet that a node has written to this link; null, and a fault, if it should not have.
FabricNodes::Stay* FabricNodes::identify(LinkId link, const tlm::tlm_generic_payload& write) {
  std::array<std::uint64_t, 2> data{};
  if (write.get_data_length() == sizeof data) std::memcpy(data.data(), write.get_data_ptr(), sizeof data);
  Stay* stay = data[1] == ~data[0] ? find_stay(data[0]) : nullptr;
  if (stay != nullptr && stay->goes_by == link) return stay;
  const auto [check, what] = data[1] != ~data[0] ? std::pair("integrity", "data that it was not given")
                             : stay == nullptr   ? std::pair("uniqueness", "a packet that it no longer held")
                                                 : std::pair("routing", "a packet that was for another");
  const Topology::Link& own = topology_.links[link];
  report_fault(whole_.node(own.from), check, "output " + std::to_string(own.output) + " sent " + what);
  return nullptr;
}

tlm::tlm_response_status FabricNodes::receive(Port socket, const tlm::tlm_generic_payload& write,
                                              Ticks time) {
  const LinkId link = links_after_[socket];
  const Topology::Link& own = topology_.links[link];
  Wire& wire = wires_[link];
  Stay* stay = identify(link, write);
  if (stay == nullptr) return tlm::TLM_OK_RESPONSE;
  const PacketTag& tag = stay->packet.tag;
  const auto* extension = write.get_extension<PacketExtension>();
  const bool is_controlled = wire.to != nullptr && wire.to->links_->row.has_flow_control();
  if (is_controlled && extension->gate != nullptr) {
    *extension->gate = &wire;
  } else if (is_controlled ? stay->trip != nullptr && wire.to->links_->row.has_waiting(wire.input, tag)
                           : wire.to == nullptr && ends_.holds_back(own.input)) {
    refused_.push_back(socket);
    return tlm::TLM_INCOMPLETE_RESPONSE;
  }
  whole_.hopped.write({own.from, stay->packet, time, false});
  if (Trip* trip = stay->trip) {
    trip->unloaded += (trip->cells - 1U) * config_.clock.cycles_per_slot.count();
    wire.longest = std::max(wire.longest, trip->cells);
    if (wire.to != nullptr) {
      send(*trip, link, time);
    } else {
      count(link, tag);
      trip->unloaded += wire.cycles.count();
      // One that has waited here leaves at the same place in a slot as the others.
      const Ticks sent = time - config_.clock.ticks(whole_.node(own.from).core().pipeline());
      ends_.leave(*trip,
                  next_slot(sent) + config_.clock.ticks(own.delay) + config_.clock.ticks(exit_pipeline_));
    }
  }
  end_stay(*stay);
  return tlm::TLM_OK_RESPONSE;
}

void FabricNodes::write(const PacketEvent& drop) {
  Stay* stay = find_stay(drop.id);
  if (stay == nullptr || stay->trip == nullptr)
    return report_fault(*this, "uniqueness", "a node dropped a packet that it did not hold");
  end_stay(*stay);
  ends_.drop(*stay->trip);
}

void FabricNodes::step(std::uint64_t /*slot*/) {
  for (const Port socket : std::exchange(refused_, {})) ingress_.resume(socket);
}

// Which of a link's packets its node would send first is the node's own affair. So a class of a link counts
// as stuck if it is stopped, none of its packets has left the node for a long time, and one of them waits for
// another that is stuck. It does not if one of them may only be giving way to other classes.
std::vector<std::string> FabricNodes::find_deadlock() {
  const std::uint32_t classes = config_.classes.count;
  const auto is_stuck = [&](LinkId link, std::uint32_t own) {
    const Wire& wire = wires_[link];
    return wire.to != nullptr && (wire.freed & own) == 0 &&
           (wire.to->links_->row.stopped_classes(wire.input, {}) & own) != 0;
  };
  std::vector<std::vector<std::uint32_t>> waits(wires_.size() * classes);
  std::vector<std::uint32_t> giving_way;
  for (const Stay& stay : stays_) {
    const std::uint32_t traffic_class = stay.packet.tag.traffic_class;
    const std::uint32_t own = 1U << traffic_class;
    if (!stay.is_open || !is_stuck(stay.came_by, own)) continue;
    const std::uint32_t lane = stay.came_by * classes + traffic_class;
    if (is_stuck(stay.goes_by, own)) {
      waits[lane].push_back(stay.goes_by * classes + traffic_class);
    } else if ((wires_[stay.goes_by].carried & ~own) != 0) {
      giving_way.push_back(lane);
    }
  }
  for (const std::uint32_t lane : giving_way) waits[lane].clear();
  for (Wire& wire : wires_) wire.freed = wire.carried = 0;
  std::vector<std::string> names;
  for (const std::uint32_t lane : find_knot(waits)) {
    names.push_back(topology_.name_of(lane / classes) +
                    (classes == 1 ? "" : " class " + std::to_string(lane % classes)));
  }
  return names;
}

}  // namespace switchbench::models::network
