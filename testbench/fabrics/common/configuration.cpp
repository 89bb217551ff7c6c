#include "common/configuration.hpp"

#include <fmt/core.h>

#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {

std::string key_of(const models::ConfigError& error, const std::string& prefix) {
  const std::string own = "fabric.";
  return error.setting().rfind(own, 0) == 0 ? prefix + error.setting().substr(own.size()) : error.setting();
}

analytic::Architecture architecture_of(const models::FabricConfig& config,
                                       analytic::Architecture::Queues queues,
                                       analytic::Architecture::Buffers buffers) {
  analytic::Architecture architecture{queues, config.inputs, config.outputs};
  architecture.buffers = buffers;
  architecture.buffer = config.buffer;
  architecture.stalls = config.buffer && never_drops(config);
  return architecture;
}

std::vector<analytic::Architecture> carrying(std::vector<analytic::Architecture> stages,
                                             const models::FabricConfig& config, bool several_cells) {
  const models::Classes& classes = config.classes;
  for (analytic::Architecture& stage : stages) {
    stage.classes = classes.count;
    stage.weights = classes.weights;
    stage.weighs_sizes = classes.scheduler == models::Classes::Scheduler::dwrr;
    stage.several_cells = several_cells;
    if (stage.buffers != analytic::Architecture::Buffers::shared) continue;
    stage.lossless = classes.lossless;
    stage.reserved = classes.reserved;
  }
  if (!stages.empty()) stages.back().framing = framing_of(config);
  return stages;
}

void read_buffer(const Section& section, models::FabricConfig& config,
                 const std::vector<std::string>& actions) {
  const auto size = section.scenario.integer_or(section.key("buffer"), "unlimited", {0, 16'777'216});
  config.buffer = size ? std::optional(static_cast<std::uint32_t>(*size)) : std::nullopt;
  const bool stalls = size && section.scenario.choice(section.key("when_full"), actions) == "stall";
  config.when_full = stalls ? models::WhenFull::stall : models::WhenFull::drop;
}

void read_arbiter(const Section& section, models::FabricConfig& config) {
  config.rtl = section.scenario.choices(section.key("rtl"), {"arbiter"});
  const std::string key = section.key("arbiter_policy");
  config.own_arbiter_policy = !config.rtl.empty() && section.scenario.has(key) &&
                              section.scenario.choice(key, {"round-robin", "own"}) == "own";
}

FabricCheck lockstep_check(const char* what, std::function<std::uint64_t()> count, bool own_policy) {
  return {"lockstep", [what, own_policy, count = std::move(count)] {
            if (own_policy)
              return fmt::format("the RTL's {} {} were legal, and starved no request", count(), what);
            return fmt::format("the RTL matched the model in {} {}", count(), what);
          }};
}

}  // namespace switchbench::testbench
