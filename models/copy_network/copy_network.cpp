#include <switchbench/models/blocks/broadcast_banyan.hpp>
#include <switchbench/models/blocks/concentrator.hpp>
#include <switchbench/models/blocks/queues.hpp>
#include <switchbench/models/copy_network.hpp>

#include "common/bits.hpp"
#include "common/output_lanes.hpp"
#include "common/pressure.hpp"
#include "common/queue_row.hpp"
#include "common/rtl_choice.hpp"
#include "copy_network/address_encoders.hpp"
#include "copy_network/lockstep.hpp"
#include "copy_network/trunk_translators.hpp"

namespace switchbench::models {

namespace {

using blocks::Cell;
using blocks::Cells;
using blocks::Part;

std::unique_ptr<blocks::Block<blocks::AdderInterface>> make_adder(const CopyNetworkConfig& config) {
  const rtl::AdderSetup setup{config.inputs, config.outputs, config.cyclic, config.split};
  auto rtl = make_rtl(config, "running-adder", "running_adder", rtl::make_running_adder_with, setup);
  if (!rtl) return config.blocks.make<blocks::RunningAdder>("running_adder", setup);
  return std::make_unique<copy_network::LockstepAdder>("running_adder", setup, config.blocks, std::move(rtl));
}

/// In a copy network the inputs, not the outputs, choose among the classes.
OutputLanes make_lanes(CopyNetworkConfig config) {
  config.outputs = config.inputs;
  return OutputLanes(config);
}

/// What each input asks of the adder.
struct Heads {
  explicit Heads(Port inputs) : packets(inputs), requests(inputs) {}

  /// The number of the head packet's next copy.
  [[nodiscard]] std::uint32_t next_copy(Port input) const {
    return packets[input]->tag.fanout - requests[input];
  }

  std::vector<Packet*> packets;
  std::vector<std::uint16_t> requests;  ///< Copies that the head still needs.
  std::vector<Port> vacant;             ///< The inputs that have packets, but none at the adder.
  std::uint64_t copies = 0;             ///< Still to be made, of all the packets queued.
  Port start = 0;                       ///< Of the adder's next sum.
};

}  // namespace

struct CopyNetwork::Blocks {
  /// `network` is the port count rounded up to a power of two.
  Blocks(const CopyNetworkConfig& config, blocks::NetworkSetup network)
      // Without buffers, a packet is still held for its own slot.
      : queues(config.blocks, "input_queues",
               {config.inputs, std::max(blocks::capacity_of(config.buffer), 1U), config.classes.count,
                config.clock}),
        depths(queues.block().depths()),
        lanes(make_lanes(config)),
        adder(make_adder(config)),
        encoders(std::make_unique<copy_network::AddressEncoders>("address_encoders", config.inputs)),
        concentrator(config.blocks.make<blocks::Concentrator>("concentrator", network)),
        banyan(config.blocks.make<blocks::BroadcastBanyan>("broadcast_banyan", network)),
        translators(std::make_unique<copy_network::TrunkTranslators>("trunk_translators", config.outputs,
                                                                     config.translate)),
        heads(config.inputs),
        to_grants(adder.block().latency_cycles()),
        to_cells(to_grants + encoders.block().latency_cycles()),
        to_lanes(to_cells + concentrator.block().latency_cycles()),
        to_copies(to_lanes + banyan.block().latency_cycles()) {
    auto rtl = make_rtl(config, "banyan", "banyan", rtl::make_banyan_with,
                        rtl::BanyanSetup{config.inputs, config.outputs});
    if (!rtl) return;
    rtl_banyan.emplace(
        std::make_unique<copy_network::LockstepBanyan>("banyan", config.outputs, std::move(rtl)));
    to_copies = to_grants + rtl_banyan->block().latency_cycles();
  }

  /// Returns whether the packet's buffer takes it.
  bool push(Packet& packet, Ticks time) {
    const std::uint32_t length = queues.with([&](auto& row) {
      return row.push({packet.input, lanes.of(packet)}, packet, time);
    });
    if (length == 0) return false;
    if (depths[packet.input] == 1) heads.vacant.push_back(packet.input);
    heads.copies += packet.tag.fanout;
    return true;
  }

  /// Puts a packet of each vacant input at the adder, where it stays until its last copy.
  void choose_heads(Cycles cycle) {
    for (const Port input : heads.vacant) {
      const auto size = [&](std::uint32_t lane) { return lanes.size_of(queues->head({input, lane})); };
      heads.packets[input] = queues->head({input, lanes.choose(input, cycle, size)});
      heads.requests[input] = heads.packets[input]->tag.fanout;
    }
    heads.vacant.clear();
  }

  /// Takes copies off the head's request, and the head off its queue with the last.
  void serve(Port input, std::uint32_t count, Ticks time) {
    heads.copies -= count;
    heads.requests[input] = static_cast<std::uint16_t>(heads.requests[input] - count);
    if (heads.requests[input] != 0) return;
    queues.with([&](auto& row) { row.take({input, lanes.of(*heads.packets[input])}, 0, time); });
    if (depths[input] != 0) heads.vacant.push_back(input);
  }

  void add_copy(Port input, Port output, std::uint32_t index) {
    // In place: `push_back` would store it in pieces and load it whole, which stalls.
    copy_network::Copy& copy = copies.emplace_back();
    copy.packet = heads.packets[input];
    copy.output = output;
    copy.number = heads.next_copy(input) + index;
  }

  QueueRow queues;
  const std::vector<std::uint32_t>& depths;
  OutputLanes lanes;
  Part<blocks::AdderInterface> adder;
  Part<copy_network::EncodersInterface> encoders;
  Part<blocks::ConcentratorInterface> concentrator;
  Part<blocks::BanyanInterface> banyan;
  Part<copy_network::TranslatorsInterface> translators;
  std::optional<Part<copy_network::RtlBanyanInterface>> rtl_banyan;
  Heads heads;
  std::vector<copy_network::Copy> copies;
  Cycles to_grants, to_cells, to_lanes, to_copies;  // from the requests
};

CopyNetwork::CopyNetwork(const sc_core::sc_module_name& name, const CopyNetworkConfig& config)
    : SlottedFabric(name, config, {Cycles(0), true, config.outputs}),
      unbuffered_(config.buffer == 0U),
      has_rtl_(!config.rtl.empty()) {
  require_rtl_blocks(config, {"running-adder", "banyan"});
  if (unbuffered_ && config.when_full == WhenFull::stall) {
    throw ConfigError("fabric.when_full", "a copy network without buffers has nowhere to stall a packet");
  }
  blocks_ = std::make_unique<Blocks>(
      config, blocks::NetworkSetup{levels_for(std::max(config.inputs, config.outputs))});
  // The queues apply a grant and present the next request off the packets' path.
  require_slot(clock(), blocks_->to_grants + blocks_->queues.block().latency_cycles(),
               "the running adder's grant does not return");
  set_datapath_latency(blocks_->to_copies + blocks_->translators.block().latency_cycles());
  allow_splitting(blocks_->heads);
}

CopyNetwork::~CopyNetwork() = default;

std::vector<std::uint32_t> CopyNetwork::queue_depths() const { return blocks_->queues.block().depths(); }

blocks::OccupancyMeter* CopyNetwork::occupancy_meter() { return &blocks_->queues.block().meter(); }

std::uint64_t CopyNetwork::queued_copies() const { return blocks_->heads.copies; }

double CopyNetwork::pressure(const Outlook& outlook) const {
  return input_pressure(blocks_->queues.block().depths(),
                        static_cast<double>(queued_copies()) / static_cast<double>(out.size()), outlook);
}

// Copies fill the outputs from 0 without gaps, so none can pass an output that is held back.
std::uint32_t CopyNetwork::capacity() const {
  const auto outputs = static_cast<Port>(out.size());
  Port ready = all_outputs_ready() ? outputs : 0;
  while (ready < outputs && output_ready(ready)) ++ready;
  return ready;
}

void CopyNetwork::run_slot(const std::vector<Packet*>& arrivals) {
  Blocks& parts = *blocks_;
  Heads& heads = parts.heads;
  const Cycles now = cycle();
  const Ticks start = slot_start();
  const Ticks end = start + clock().ticks(Slots(1));
  for (Packet* packet : arrivals) {
    if (!parts.push(*packet, start)) refuse(*packet);
  }
  parts.choose_heads(now);

  const rtl::AdderGrants& grants = parts.adder->grant(now, heads.requests, capacity());
  decided.write({parts.depths, heads.requests, grants.grant, std::exchange(heads.start, grants.next_start)});
  const Cells& granted = parts.encoders->encode(now + parts.to_grants, grants);
  const Cells& routed =
      parts.banyan->route(now + parts.to_lanes, parts.concentrator->pack(now + parts.to_cells, granted));
  parts.copies.clear();
  if (parts.rtl_banyan) {
    const rtl::BanyanCopies& copies = (*parts.rtl_banyan)->route(now + parts.to_grants, grants, routed);
    for (Port output = 0; output < copies.busy.size(); ++output) {
      if (copies.busy[output] != 0) parts.add_copy(copies.source[output], output, copies.index[output]);
    }
  } else {
    for (const Cell& cell : routed)
      parts.add_copy(cell.input, cell.link, cell.link - grants.first[cell.input]);
  }
  slots_in_lockstep_ += has_rtl_ ? 1 : 0;
  parts.translators->translate(now + parts.to_copies, parts.copies);
  for (const copy_network::Copy& copy : parts.copies)
    send(*copy.packet, copy.output, copy.number, copy.address);
  for (const Cell& cell : granted) parts.serve(cell.input, grants.grant[cell.input], end);

  for (Port input = 0; unbuffered_ && heads.copies != 0; ++input) {
    const std::uint32_t unserved = heads.requests[input];
    if (unserved == 0) continue;
    Packet& packet = *heads.packets[input];
    parts.serve(input, unserved, end);
    drop(packet, packet.tag.fanout - unserved, unserved);
  }
}

}  // namespace switchbench::models
