#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include <switchbench/models/copy_network.hpp>

#include "common/bits.hpp"
#include "common/rtl_choice.hpp"
#include "copy_network/address_encoders.hpp"
#include "copy_network/broadcast_banyan.hpp"
#include "copy_network/concentrator.hpp"
#include "copy_network/input_queues.hpp"
#include "copy_network/rtl_banyan.hpp"
#include "copy_network/running_adder.hpp"
#include "copy_network/trunk_translators.hpp"

namespace switchbench::models {

using copy_network::AddressEncoders;
using copy_network::BroadcastBanyan;
using copy_network::Cell;
using copy_network::Cells;
using copy_network::Concentrator;
using copy_network::InputQueues;
using copy_network::RtlBanyan;
using copy_network::RunningAdder;
using copy_network::TrunkTranslators;

namespace {

/// Other sizes are padded to a power of two.
std::uint32_t levels_of(const FabricConfig& config) {
  return levels_for(std::min(std::max(config.inputs, config.outputs), max_ports));
}

rtl::AdderSetup adder_setup(const CopyNetworkConfig& config) {
  return {config.inputs, config.outputs, config.cyclic, config.split};
}

/// From a request to its grant. Throws if that would not be back in time for the next slot's request.
Cycles adder_latency(const CopyNetworkConfig& config, const rtl::RunningAdder* rtl_adder) {
  const Cycles adder =
      rtl_adder != nullptr ? Cycles(rtl_adder->latency()) : RunningAdder::latency(levels_of(config));
  const Cycles loop = adder + InputQueues::latency;
  if (loop > config.clock.cycles_per_slot) {
    throw ConfigError("clock.cycles_per_slot", "the running adder's grant does not return within a slot of " +
                                                   std::to_string(config.clock.cycles_per_slot.count()) +
                                                   " cycles; a slot needs " + std::to_string(loop.count()) +
                                                   " at least");
  }
  return adder;
}

/// From a grant to its copies.
Cycles banyan_latency(const CopyNetworkConfig& config, const rtl::Banyan* rtl_banyan) {
  if (rtl_banyan != nullptr) return Cycles(rtl_banyan->latency());
  const std::uint32_t levels = levels_of(config);
  return AddressEncoders::latency + Concentrator::latency(levels) + BroadcastBanyan::latency(levels);
}

}  // namespace

/// The drivers are built first, because the base class needs the latencies that they measure.
struct CopyNetwork::Rtl {
  explicit Rtl(const CopyNetworkConfig& config) {
    require_rtl_blocks(config, {"running-adder", "banyan"});
    adder =
        make_rtl(config, "running-adder", "running_adder", rtl::make_running_adder_with, adder_setup(config));
    banyan = make_rtl(config, "banyan", "banyan", rtl::make_banyan_with,
                      rtl::BanyanSetup{config.inputs, config.outputs});
    to_grants = adder_latency(config, adder.get());
    to_outputs = to_grants + banyan_latency(config, banyan.get()) + TrunkTranslators::latency;
  }

  std::unique_ptr<rtl::RunningAdder> adder;
  std::unique_ptr<rtl::Banyan> banyan;
  Cycles to_grants;
  Cycles to_outputs;
};

struct CopyNetwork::Blocks {
  Blocks(const CopyNetworkConfig& config, Rtl drivers)
      : queues("input_queues", config.inputs,
               std::max(config.buffer.value_or(std::numeric_limits<std::uint32_t>::max()), 1U)),
        adder("running_adder", adder_setup(config), std::move(drivers.adder)),
        encoders("address_encoders", config.inputs),
        concentrator("concentrator", config.inputs),
        banyan("broadcast_banyan", levels_of(config)),
        translators("trunk_translators", config.outputs, config.translate),
        to_grants(drivers.to_grants) {
    if (drivers.banyan) rtl_banyan.emplace("banyan", config.outputs, std::move(drivers.banyan));
  }

  InputQueues queues;
  RunningAdder adder;
  AddressEncoders encoders;
  Concentrator concentrator;
  BroadcastBanyan banyan;
  TrunkTranslators translators;
  std::optional<RtlBanyan> rtl_banyan;
  Cycles to_grants;
};

CopyNetwork::CopyNetwork(const sc_core::sc_module_name& name, const CopyNetworkConfig& config)
    : CopyNetwork(name, config, Rtl(config)) {}

CopyNetwork::CopyNetwork(const sc_core::sc_module_name& name, const CopyNetworkConfig& config, Rtl drivers)
    : SlottedFabric(name, config, {drivers.to_outputs, true, config.outputs}),
      unbuffered_(config.buffer == 0U),
      blocks_(std::make_unique<Blocks>(config, std::move(drivers))) {
  if (unbuffered_ && config.when_full == WhenFull::stall) {
    throw ConfigError("fabric.when_full", "a copy network without buffers has nowhere to stall a packet");
  }
}

CopyNetwork::~CopyNetwork() = default;

std::uint64_t CopyNetwork::slots_in_lockstep() const {
  return blocks_->rtl_banyan ? blocks_->rtl_banyan->slots_in_lockstep() : blocks_->adder.slots_in_lockstep();
}

std::vector<std::uint32_t> CopyNetwork::queue_depths() const { return blocks_->queues.depths(); }

std::uint64_t CopyNetwork::queued_copies() const { return blocks_->queues.copies(); }

// Copies fill the outputs from 0 without gaps, so none can pass an output that is held back.
std::uint32_t CopyNetwork::capacity() const {
  if (all_outputs_ready()) return static_cast<std::uint32_t>(out.size());
  Port ready = 0;
  while (output_ready(ready)) ++ready;
  return ready;
}

void CopyNetwork::run_slot(const std::vector<Packet*>& arrivals) {
  InputQueues& queues = blocks_->queues;
  for (Packet* packet : arrivals) {
    if (queues.full(packet->input)) {
      refuse(*packet);
    } else {
      queues.push(*packet);
    }
  }

  const Port start = blocks_->adder.start();
  const rtl::AdderGrants& grants = blocks_->adder.grant(cycle(), queues.requests(), capacity());
  decided.write({queues.depths(), queues.requests(), grants.grant, start});

  const auto send_copy = [&](Port input, Port output, std::uint32_t index) {
    Packet& packet = queues.head(input);
    const std::uint32_t copy = queues.next_copy(input) + index;
    send(packet, output, copy, blocks_->translators.translate(packet.output, copy));
  };
  const Cells& granted = blocks_->encoders.encode(grants);
  const Cells& routed = blocks_->banyan.route(blocks_->concentrator.pack(granted));
  if (blocks_->rtl_banyan) {
    const rtl::BanyanCopies& copies =
        blocks_->rtl_banyan->route(cycle() + blocks_->to_grants, grants, routed);
    for (Port output = 0; output < copies.busy.size(); ++output) {
      if (copies.busy[output] != 0) send_copy(copies.source[output], output, copies.index[output]);
    }
  } else {
    for (const Cell& cell : routed) send_copy(cell.input, cell.link, cell.link - grants.first[cell.input]);
  }
  for (const Cell& cell : granted) queues.serve(cell.input, grants.grant[cell.input]);

  if (!unbuffered_) return;
  for (Port input = 0; queues.copies() != 0; ++input) {
    const std::uint32_t unserved = queues.requests()[input];
    if (unserved == 0) continue;
    Packet& packet = queues.head(input);
    queues.serve(input, unserved);
    drop(packet, packet.tag.fanout - unserved, unserved);
  }
}

}  // namespace switchbench::models
