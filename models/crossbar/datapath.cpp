#include "crossbar/datapath.hpp"

#include <string>

#include "common/report.hpp"
#include "common/rtl_choice.hpp"

namespace switchbench::models::crossbar {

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
  if (config.classes.count > 1 && (config.speedup > 1 || !config.rtl.empty()))
    throw ConfigError("traffic.classes", "a crossbar has classes only without speed-up and RTL");
  if (config.classes.scheduler != Classes::Scheduler::strict)
    throw ConfigError("fabric.class_scheduler", "a crossbar's classes have strict priority");
  require_rtl_blocks(config,
                     scheduler.has_rtl ? std::vector<std::string>{"arbiter"} : std::vector<std::string>{});
  return scheduler.latency(config);
}

Datapath::Datapath(const CrossbarConfig& config)
    : inputs(config.blocks.make<blocks::FifoQueues>(
          "input_queues",
          {config.inputs, config.buffer,
           config.classes.count * (config.scheduler.queues == Queues::voq ? config.outputs : 1),
           config.clock})),
      scheduler(make_scheduler(config)),
      crosspoints(std::make_unique<Crosspoints>("crosspoints", config)),
      meter(inputs.block().meter()),
      requests(config, inputs),
      requested_(scheduler.block().watch, "requests", "output", config.outputs, config.inputs),
      granted_(scheduler.block().watch, "grants", "output", config.outputs, config.inputs) {
  if (config.overflow_above) meter.set_threshold(*config.overflow_above);
  if (config.speedup > 1)
    outputs.emplace(
        config.blocks.make<blocks::FifoQueues>("output_queues", {config.outputs, {}, 1, config.clock}));
}

std::unique_ptr<Scheduler> Datapath::make_scheduler(const CrossbarConfig& config, const char* name) {
  std::unique_ptr<Scheduler> scheduler = config.scheduler.make(name, config);
  scheduler->stated_latency_ = config.scheduler.latency(config);
  return scheduler;
}

void Datapath::push_output(Packet& packet, Ticks time) {
  if ((*outputs)->push({packet.output}, packet, time) == 0)
    return report_fault(outputs->block(), "conservation",
                        "an output queue may not refuse a packet that has crossed");
  occupied_outputs.insert(packet.output);
  ++output_packets;
}

Packet& Datapath::pop_output(Port output, Ticks time) {
  const blocks::QueuesInterface::Taken taken = (*outputs)->take({output}, 0, time);
  occupied_outputs.erase_if(output, taken.head == nullptr);
  --output_packets;
  return *taken.packet;
}

DepthTotals Datapath::depth_totals(Port input) const {
  const blocks::OccupancyMeter::Totals totals = meter.totals(input, now());
  return {totals.packet_ticks, totals.overflow_ticks};
}

void Datapath::publish() {
  for (const Port output : requests.outputs())
    requested_.publish(output, requests.inputs(output), requests.cycle());
  for (const Link link : matching_)
    granted_.publish(link.output, link.input, requests.cycle() + scheduler->latency_cycles());
}

}  // namespace switchbench::models::crossbar
