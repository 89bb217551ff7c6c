#include "crossbar/datapath.hpp"

#include <string>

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
  require_rtl_blocks(config,
                     scheduler.has_rtl ? std::vector<std::string>{"arbiter"} : std::vector<std::string>{});
  return scheduler.latency(config);
}

}  // namespace switchbench::models::crossbar
