#include "common/rtl_choice.hpp"

#include <algorithm>

namespace switchbench::models {

void require_rtl_blocks(const FabricConfig& config, const std::vector<std::string>& blocks) {
  for (const std::string& block : config.rtl) {
    if (std::find(blocks.begin(), blocks.end(), block) == blocks.end()) {
      throw ConfigError("fabric.rtl", "as configured, this fabric has no block " + block + " to run as RTL");
    }
  }
}

std::optional<rtl::DriverOptions> rtl_options(const FabricConfig& config, const std::string& block,
                                              const std::string& scope) {
  if (std::find(config.rtl.begin(), config.rtl.end(), block) == config.rtl.end()) return std::nullopt;
  rtl::DriverOptions options{nullptr,
                             config.waves,
                             scope,
                             config.seed,
                             static_cast<std::uint32_t>(config.clock.cycles_per_slot.count()),
                             !config.own_arbiter_policy};
  for (const rtl::Implementation* implementation : config.rtl_implementations) {
    if (implementation->block == block) options.implementation = implementation;
  }
  return options;
}

}  // namespace switchbench::models
