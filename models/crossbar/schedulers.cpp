#include <utility>

#include <switchbench/models/crossbar.hpp>

#include "crossbar/schedulers/fcfs.hpp"
#include "crossbar/schedulers/ilqf.hpp"
#include "crossbar/schedulers/islip.hpp"
#include "crossbar/schedulers/max_weight.hpp"
#include "crossbar/schedulers/pim.hpp"
#include "crossbar/schedulers/random.hpp"
#include "crossbar/schedulers/round_robin.hpp"
#include "crossbar/schedulers/wavefront.hpp"

namespace switchbench::models::crossbar {

std::vector<SchedulerKind> built_in_schedulers() {
  const auto iterating = [](SchedulerKind kind) {
    kind.iterates = true;
    return kind;
  };
  const auto with_rtl = [](SchedulerKind kind) {
    kind.has_rtl = true;
    return kind;
  };
  return {scheduler_kind<Fcfs>("fcfs", Queues::fifo),
          scheduler_kind<RandomWinner>("random", Queues::fifo),
          with_rtl(scheduler_kind<RoundRobin>("round-robin", Queues::fifo)),
          iterating(scheduler_kind<Pim>("pim", Queues::voq)),
          with_rtl(iterating(scheduler_kind<Islip>("islip", Queues::voq))),
          scheduler_kind<Wavefront>("wavefront", Queues::voq),
          iterating(scheduler_kind<Ilqf>("ilqf", Queues::voq)),
          scheduler_kind<MaxWeight>("max-weight", Queues::voq)};
}

SchedulerKind built_in_scheduler(const std::string& name) {
  std::string names;
  for (SchedulerKind& kind : built_in_schedulers()) {
    if (kind.name == name) return std::move(kind);
    names += (names.empty() ? "" : ", ") + kind.name;
  }
  throw ConfigError("fabric.scheduler", "a crossbar has no scheduler " + name + "; it has " + names);
}

}  // namespace switchbench::models::crossbar
