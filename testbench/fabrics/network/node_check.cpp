#include "network/node_check.hpp"

#include <fmt/core.h>

#include "laws/node_laws.hpp"

namespace switchbench::testbench::network {

class NodeChecks::Node final : private tlm::tlm_analysis_if<models::LinkRecord>,
                               private tlm::tlm_analysis_if<models::SlotRecord> {
 public:
  Node(models::LinkedFabric& node, const std::vector<analytic::Architecture>& stages,
       const analytic::services::Switch& links)
      : node_(node), slot_(node.clock().ticks(Slots(1))), links_(links) {
    node.recorded.bind(*this);
    node.handed_over.bind(entries_);
    node.core().dropped.bind(drops_);
    const std::vector<models::SlottedFabric*> parts = node.nodes();
    if (!stages.empty()) core_.emplace(stages, *parts[0], [this](const auto& breach) { report(breach); });
    if (node.has_lines() && !parts.empty()) parts.back()->recorded.bind(*this);
  }

  void note(const models::network::Hop& hop) {
    const std::int64_t slot = slot_of(hop.time + slot_ - 1);
    tell([&] {
      hop.begins ? links_.offer(packet_of(hop.packet), slot)
                 : links_.leave(packet_of(hop.packet), slot, slot);
    });
  }

 private:
  /// Of the packets that enter the core, or of those that it drops.
  struct Events final : tlm::tlm_analysis_if<models::PacketEvent> {
    Events(Node& owner, bool drops) : node(owner), are_drops(drops) {}

    void write(const models::PacketEvent& event) override {
      const analytic::services::Packet packet{
          event.id,   static_cast<std::uint16_t>(event.input), event.output, event.bytes, event.traffic_class,
          event.cells};
      const std::int64_t slot = node.slot_of(event.time);
      node.tell([&] { are_drops ? node.links_.drop(packet, slot) : node.links_.enter(packet, slot, false); });
    }

    Node& node;
    bool are_drops;
  };

  [[nodiscard]] static analytic::services::Packet packet_of(const Packet& packet) {
    const PacketTag& tag = packet.tag;
    return {tag.id, packet.input, packet.output, tag.bytes, tag.traffic_class, tag.cells};
  }
  [[nodiscard]] std::int64_t slot_of(Ticks time) const { return static_cast<std::int64_t>(time / slot_); }

  void write(const models::LinkRecord& record) override {
    const auto slot = static_cast<std::int64_t>(record.slot.count());
    for (const models::LinkRecord::Arrival& arrival : record.arrived)
      tell([&] { links_.arrive(packet_of(*arrival.packet), slot, arrival.dropped); });
  }
  void write(const models::SlotRecord& record) override {
    for (const models::SlotRecord::Frame& frame : record.begun) {
      links_.transmit(packet_of(*frame.packet), static_cast<std::int64_t>(record.slot.count()),
                      static_cast<std::int64_t>(frame.first_bit));
    }
  }

  template <class Event>
  void tell(Event event) {
    try {
      event();
    } catch (const analytic::laws::Breach& breach) {
      report(breach);
    }
  }

  void report(const analytic::laws::Breach& breach) const {
    std::string text = breach.text;
    if (const std::size_t gap = text.find("{}"); gap != std::string::npos)
      text.replace(gap, 2, breach.input ? fmt::format("a packet from input {}", *breach.input) : "a packet");
    const Cycles cycle =
        node_.clock().cycles_per_slot * static_cast<std::uint64_t>(std::max<std::int64_t>(breach.time, 0));
    SC_REPORT_ERROR((std::string("switchbench/") + breach.law).c_str(),
                    fmt::format("cycle {}: in {}, {}", cycle.count(), node_.basename(), text).c_str());
  }

  const models::LinkedFabric& node_;
  Ticks slot_;
  analytic::services::Laws links_;
  std::optional<NodeLaws> core_;
  Events entries_{*this, false};
  Events drops_{*this, true};
};

NodeChecks::NodeChecks(models::Network& network) : network_(network) { network.hopped.bind(*this); }

NodeChecks::~NodeChecks() = default;

std::vector<analytic::laws::Promise> NodeChecks::add(std::vector<analytic::Architecture> stages,
                                                     const analytic::services::Switch& links) {
  models::LinkedFabric& node = network_.node(static_cast<models::network::NodeId>(nodes_.size()));
  if (node.nodes().size() != 1) stages.clear();
  nodes_.push_back(std::make_unique<Node>(node, stages, links));
  std::vector<analytic::laws::Promise> all = analytic::services::promises(links);
  for (const analytic::Architecture& stage : stages) {
    for (analytic::laws::Promise& promise : analytic::laws::promises(stage))
      all.push_back(std::move(promise));
  }
  return all;
}

void NodeChecks::write(const models::network::Hop& hop) { nodes_[hop.node]->note(hop); }

}  // namespace switchbench::testbench::network
