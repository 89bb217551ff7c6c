#include "common/configuration.hpp"

#include <fmt/core.h>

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

void read_buffer(const Section& section, models::FabricConfig& config,
                 const std::vector<std::string>& actions) {
  const auto size = section.scenario.integer_or(section.key("buffer"), "unlimited", {0, 16'777'216});
  config.buffer = size ? std::optional(static_cast<std::uint32_t>(*size)) : std::nullopt;
  const bool stalls = size && section.scenario.choice(section.key("when_full"), actions) == "stall";
  config.when_full = stalls ? models::WhenFull::stall : models::WhenFull::drop;
}

FabricCheck lockstep_check(const char* what, std::function<std::uint64_t()> count) {
  return {"lockstep", [what, count = std::move(count)] {
            return fmt::format("the RTL matched the model in {} {}", count(), what);
          }};
}

}  // namespace switchbench::testbench
