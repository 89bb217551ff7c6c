#include <algorithm>
#include <limits>
#include <queue>

#include <switchbench/tlm/process.hpp>

#include "common/report.hpp"
#include "network/channel_routers.hpp"
#include "network/fabric_nodes.hpp"
#include "network/router_waves.hpp"

namespace switchbench::models {

using network::LinkId;
using network::Trip;

/// Takes packets in, steps the nodes, and lets packets out when they are due.
class Network::Ends final : public sc_core::sc_module,
                            public network::EndPorts,
                            public DirectPorts,
                            private IngressPorts::Receiver {
 public:
  Ends(const sc_core::sc_module_name& name, Network& whole, NetworkConfig config)
      : sc_module(name),
        whole_(whole),
        config_(std::move(config)),
        slot_ticks_(config_.clock.ticks(Slots(1))),
        packets_(config_.route),
        ingress_("ingress", whole.in, *this),
        egress_("egress", whole.out, [this](Port, const Payload&, Ticks due, Ticks accepted) {
          totals.latency +=
              static_cast<double>(accepted - due) / static_cast<double>(config_.clock.period.value());
        }) {
    cells_sent.resize(config_.topology.links.size());
    if (config_.blocking_outputs) egress_.use_blocking_transport();
    SWITCHBENCH_HAS_PROCESS(Ends);
    SC_METHOD(step);
    sensitive << step_due_;
    dont_initialize();
    SC_METHOD(deliver);
    sensitive << exit_due_;
    dont_initialize();
  }

  /// Apart from the constructor, so that the nodes are the network's children.
  void make_nodes() {
    if (std::holds_alternative<network::Channels>(config_.nodes)) {
      nodes_ = std::make_unique<network::ChannelRouters>(config_, *this, whole_.recorded);
      if (config_.waves != nullptr) whole_.recorded.bind(waves_.emplace(config_, whole_.watch));
    } else {
      whole_.nodes_ = network::make_linked_nodes(config_);
      nodes_ = std::make_unique<network::FabricNodes>("nodes", config_, *this, whole_);
    }
    pipeline = quickest_way() - config_.clock.cycles_per_slot;
    for (const network::Topology::Link& link : config_.topology.links)
      watch_period_ = std::max(watch_period_, 16 * link.delay.count());
  }

  [[nodiscard]] std::uint64_t held() const {
    return trips_.size() - free_trips_.size() + egress_.waiting_copies();
  }
  [[nodiscard]] bool is_routed() const { return static_cast<bool>(config_.route); }

  Totals totals;
  Cycles pipeline;

 private:
  /// A slot's packets come as it begins, or a tick later from links. The nodes step after them.
  static constexpr Ticks step_offset = 2;

  [[nodiscard]] Cycles quickest_way() const {
    const network::Topology& topology = config_.topology;
    std::priority_queue<std::pair<Cycles, LinkId>, std::vector<std::pair<Cycles, LinkId>>, std::greater<>>
        open;
    for (const LinkId link : topology.entries) open.emplace(nodes_->cycles_onto(link), link);
    for (std::vector<bool> reached(topology.nodes.size()); !open.empty();) {
      const auto [cycles, link] = open.top();
      open.pop();
      const network::NodeId node = topology.links[link].to;
      if (node == network::outside) return cycles;
      if (reached[node]) continue;
      reached[node] = true;
      for (const LinkId next : topology.nodes[node].outputs)
        open.emplace(cycles + nodes_->cycles_onto(next), next);
    }
    throw ConfigError("fabric.topology", "no end can be reached");
  }

  [[nodiscard]] std::uint64_t slot_for(Ticks time) const {
    return (time + slot_ticks_ - step_offset) / slot_ticks_;
  }

  void admit(Packet& packet, std::uint64_t slot) {
    if (free_trips_.empty()) free_trips_.push_back(&trips_.emplace_back());
    Trip& trip = *free_trips_.back();
    free_trips_.pop_back();
    trip = {&packet, nullptr, packet.tag.id, slot};
    trip.cells = packet.tag.cells;
    trip.traffic_class = static_cast<std::uint8_t>(config_.classes.of(packet.tag));
    trip.target = trip.destination = packet.output;
    nodes_->offer(trip);
  }

  void wake() {
    if (std::exchange(awake_, true)) return;
    step_due_.notify(to_time(slot_for(now()) * slot_ticks_ + step_offset - now()));
  }

  [[nodiscard]] PacketPool& pool() override { return packets_; }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return tag.fanout == 1 && tag.cells >= 1; }
  void deliver_to(DirectPorts::Receiver& receiver) override { receiver_ = &receiver; }
  void offer(std::vector<Packet*>& packets) override {
    if (packets.empty()) return;
    const std::uint64_t slot = slot_for(now());
    for (Packet* packet : packets) admit(*packet, slot);
    packets.clear();
    wake();
  }

  tlm::tlm_response_status receive(Port input, const tlm::tlm_generic_payload& write, Ticks time) override {
    const auto* extension = write.get_extension<PacketExtension>();
    const tlm::tlm_response_status status = packets_.route(write, extension, config_.outputs, 1);
    if (status != tlm::TLM_OK_RESPONSE) return status;
    const PacketTag tag = extension != nullptr ? extension->tag : PacketTag();
    if (!takes(tag)) return tlm::TLM_GENERIC_ERROR_RESPONSE;
    if (config_.lines && write.get_data_length() > std::numeric_limits<std::uint16_t>::max())
      return tlm::TLM_BURST_ERROR_RESPONSE;
    if (config_.holds_back && nodes_->has_waiting(input, config_.classes.of(tag)))
      return tlm::TLM_INCOMPLETE_RESPONSE;
    admit(packets_.store(write, extension, input, time), slot_for(time));
    wake();
    return status;
  }

  void step() {
    const std::uint64_t slot = now() / slot_ticks_;
    nodes_->step(slot);
    for (Port input = 0; ingress_.any_refused() && input < config_.inputs; ++input) ingress_.resume(input);
    if (++steps_ % watch_period_ == 0) look_for_deadlock();
    awake_ = trips_.size() != free_trips_.size() || !nodes_->is_idle();
    if (awake_) step_due_.notify(to_time(slot_ticks_));
  }

  void look_for_deadlock() {
    std::string cycle;
    for (const std::string& lane : nodes_->find_deadlock()) cycle += (cycle.empty() ? "" : ", ") + lane;
    if (cycle.empty()) return;
    report_fault(whole_, "deadlock",
                 "by cycle " + std::to_string(now() / config_.clock.period.value()) +
                     ", each of these waits for the next, and the last for the first: " + cycle);
  }

  [[nodiscard]] bool holds_back(Port end) const override { return egress_.backlogged(end); }

  void drop(Trip& trip) override {
    const Packet& packet = *trip.packet;
    const PacketTag& tag = packet.tag;
    whole_.dropped.write({tag.id, now(), packet.input, tag.copy, 1, packet.output, tag.bytes,
                          tag.traffic_class, tag.cells, tag.link});
    release(trip);
  }

  void release(Trip& trip) {
    packets_.release(*trip.packet);
    free_trips_.push_back(&trip);
  }

  void leave(Trip& trip, Ticks time) override {
    auto place = exits_.end();
    while (place != exits_.begin() && std::prev(place)->first > time) --place;
    if (place == exits_.begin()) exit_due_.notify(to_time(time - now()));
    exits_.emplace(place, time, &trip);
  }

  void deliver() {
    const Ticks time = now();
    const auto period = static_cast<double>(config_.clock.period.value());
    for (; !exits_.empty() && exits_.front().first == time; exits_.pop_front()) {
      Trip& trip = *exits_.front().second;
      ++totals.packets;
      totals.hops += trip.hops;
      totals.latency += static_cast<double>(time - trip.packet->tag.created) / period;
      totals.unloaded += static_cast<double>(trip.unloaded);
      leaving_.push_back({trip.packet, trip.destination, 0, trip.destination, true});
      free_trips_.push_back(&trip);
    }
    if (receiver_ != nullptr) receiver_->take(leaving_, time);
    for (const SlotRecord::Cell& cell : leaving_) {
      if (receiver_ == nullptr) {
        Payload& write = egress_.payload();
        write.load(*cell.packet, cell.output, 0);
        egress_.send(cell.output, write);
      }
      packets_.release(*cell.packet);
    }
    leaving_.clear();
    if (!exits_.empty()) exit_due_.notify(to_time(exits_.front().first - time));
  }

  Network& whole_;
  NetworkConfig config_;
  Ticks slot_ticks_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts egress_;
  DirectPorts::Receiver* receiver_ = nullptr;
  std::unique_ptr<network::Nodes> nodes_;
  std::optional<network::RouterWaves> waves_;
  std::deque<Trip> trips_;
  std::vector<Trip*> free_trips_;
  std::deque<std::pair<Ticks, Trip*>> exits_;  // in time order
  std::vector<SlotRecord::Cell> leaving_;
  bool awake_ = false;
  std::uint64_t steps_ = 0;
  std::uint64_t watch_period_ = 4096;  // steps between two searches for a deadlock
  sc_core::sc_event step_due_;
  sc_core::sc_event exit_due_;
};

Network::Network(const sc_core::sc_module_name& name, NetworkConfig config) : Fabric(name, config, max_ends) {
  const network::Topology& topology = config.topology;
  if (config.inputs != topology.entries.size() || config.outputs != topology.exits.size() ||
      config.inputs != config.outputs)
    throw ConfigError("fabric.ports", "a network has an input and an output for each of its topology's ends");
  if (config.lines && !config.lines->port_gbps.empty())
    throw ConfigError("fabric.port_gbps", "a network's lines have one speed");
  if (config.clock.period.value() < 4)
    throw ConfigError("clock.period_ns", "a network's cycle needs four ticks of SystemC's time");
  ends_ = std::make_unique<Ends>("ends", *this, std::move(config));
  ends_->make_nodes();
}

// SystemC looks for a port that goes among its latest first, so any other order takes quadratic time.
Network::~Network() {
  ends_.reset();
  while (!nodes_.empty()) nodes_.pop_back();
}

const Network::Totals& Network::totals() const { return ends_->totals; }
const std::vector<std::uint64_t>& Network::cells_sent() const { return ends_->cells_sent; }
Cycles Network::pipeline() const { return ends_->pipeline; }
std::uint64_t Network::held_copies() const { return ends_->held(); }
DirectPorts* Network::direct() { return ends_->is_routed() ? nullptr : ends_.get(); }

}  // namespace switchbench::models
