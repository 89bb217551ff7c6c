#include <switchbench/models/output_buffered.hpp>

#include "common/arrival_order.hpp"
#include "common/busy_outputs.hpp"
#include "common/rtl_choice.hpp"
#include "output_buffered/output_ports.hpp"

namespace switchbench::models {

using output_buffered::OutputPorts;

namespace {

/// Each input has a bus to all the outputs, where an address filter picks out their own packets.
constexpr Cycles bus_latency{1};

}  // namespace

void OutputBufferedConfig::validate() const {
  if (buffer == 0U) {
    throw ConfigError("fabric.buffer",
                      "an output's buffer counts the packets in service, so it is 1 at least");
  }
  if (channels == 0) throw ConfigError("fabric.channels", "an output needs a channel");
  if (!(service_probability >= least_service_probability && service_probability <= 1)) {
    throw ConfigError("fabric.service_probability", "the service probability is from 0.001 to 1");
  }
}

struct OutputBuffered::Blocks {
  explicit Blocks(const OutputBufferedConfig& config)
      : order(Random(config.seed, 0)),
        ports("output_ports", config, Random(config.seed, 1)),
        busy(config.outputs) {}

  ArrivalOrder order;
  OutputPorts ports;
  BusyOutputs busy;
};

OutputBuffered::OutputBuffered(const sc_core::sc_module_name& name, const OutputBufferedConfig& config)
    : SlottedFabric(name, config, {bus_latency + OutputPorts::latency, false}) {
  config.validate();
  require_rtl_blocks(config, {});
  blocks_ = std::make_unique<Blocks>(config);
}

OutputBuffered::~OutputBuffered() = default;

std::vector<std::uint32_t> OutputBuffered::queue_depths() const { return blocks_->ports.depths(); }

std::uint64_t OutputBuffered::unfinished_work() const { return blocks_->ports.unfinished_work(); }

std::uint64_t OutputBuffered::queued_copies() const { return blocks_->ports.counts().packets(); }

void OutputBuffered::run_slot(const std::vector<Packet*>& arrivals) {
  OutputPorts& ports = blocks_->ports;
  blocks_->busy.serve([&](Port output) {
    if (output_ready(output)) ports.serve(output, [&](Packet& packet) { send(packet, output); });
    return !ports.empty(output);
  });
  for (Packet* packet : blocks_->order.shuffle(arrivals)) {
    if (ports.full(packet->output)) {
      refuse(*packet);
    } else {
      blocks_->busy.add(packet->output, ports.empty(packet->output));
      ports.store(*packet);
    }
  }
  slot_ended.write(ports.counts().occupancy());
}

}  // namespace switchbench::models
