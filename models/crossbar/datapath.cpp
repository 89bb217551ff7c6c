#include "crossbar/datapath.hpp"

#include <string>

#include "common/report.hpp"
#include "common/rtl_choice.hpp"

namespace switchbench::models::crossbar {
namespace {

std::vector<std::unique_ptr<Matcher>> make_matchers(const CrossbarConfig& config,
                                                    blocks::Part<blocks::QueuesInterface>& queues) {
  std::vector<std::unique_ptr<Matcher>> matchers;
  for (std::uint32_t lane = 0; lane < config.classes.count; ++lane)
    matchers.push_back(std::make_unique<Matcher>(config, queues, lane));
  return matchers;
}

}  // namespace

Cycles checked_scheduler_latency(const CrossbarConfig& config) {
  const SchedulerKind& scheduler = config.scheduler;
  if (!scheduler.make || !scheduler.latency) throw ConfigError("fabric.scheduler", "no scheduler is given");
  if (config.buffer == 0U) {
    throw ConfigError("fabric.buffer", "a crossbar's buffer includes the head packet, so it is 1 at least");
  }
  if (config.speedup == 0) throw ConfigError("fabric.speedup", "an output needs one link at least");
  if (config.iterations == 0) throw ConfigError("fabric.iterations", "a matching needs one round at least");
  if (config.iterations > 1 && !scheduler.iterates) {
    throw ConfigError("fabric.iterations", "the " + scheduler.name + " scheduler does not iterate");
  }
  require_rtl_blocks(config,
                     scheduler.has_rtl ? std::vector<std::string>{"arbiter"} : std::vector<std::string>{});
  return scheduler.latency(config);
}

Datapath::Datapath(const CrossbarConfig& config)
    : inputs(config.blocks, "input_queues",
             {config.inputs, config.buffer,
              config.classes.count * (config.scheduler.queues == Queues::voq ? config.outputs : 1),
              config.clock}),
      matchers(make_matchers(config, inputs)),
      crosspoints(std::make_unique<Crosspoints>("crosspoints", config)),
      meter(inputs.block().meter()) {
  if (config.overflow_above) meter.set_threshold(*config.overflow_above);
  if (config.has_output_queues())
    outputs.emplace(config.blocks.make<blocks::FifoQueues>(
        "output_queues", {config.outputs, {}, config.classes.count, config.clock}));
}

void Datapath::push_output(Packet& packet, std::uint32_t lane, Ticks time) {
  if ((*outputs)->push({packet.output, lane}, packet, time) == 0)
    return report_fault(outputs->block(), "conservation",
                        "an output queue may not refuse a packet that has crossed");
  occupied_outputs.insert(packet.output);
}

blocks::QueuesInterface::Taken Datapath::pop_output(Port output, std::uint32_t lane, Ticks time) {
  const blocks::QueuesInterface::Taken taken = (*outputs)->take({output, lane}, 0, time);
  occupied_outputs.erase_if(
      output, taken.head == nullptr && (matchers.size() == 1 || (*outputs)->depths()[output] == 0));
  --output_packets;
  return taken;
}

Counts Datapath::counts() const {
  Counts counts{crosspoints.block().matchings()};
  for (const auto& matcher : matchers)
    counts.grants_in_lockstep += matcher->scheduler.block().grants_in_lockstep();
  return counts;
}

DepthTotals Datapath::depth_totals(Port input) const {
  const blocks::OccupancyMeter::Totals totals = meter.totals(input, now());
  return {totals.packet_ticks, totals.overflow_ticks};
}

}  // namespace switchbench::models::crossbar
