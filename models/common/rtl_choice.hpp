#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

/// Throws ConfigError if `config.rtl` names a block that is not among the fabric's `blocks`.
void require_rtl_blocks(const FabricConfig& config, const std::vector<std::string>& blocks);

/// How to drive `block`, with its signals under `scope`; nothing if it is not to run as RTL.
[[nodiscard]] std::optional<rtl::DriverOptions> rtl_options(const FabricConfig& config,
                                                            const std::string& block,
                                                            const std::string& scope);

/// The RTL driver for `block` that `make` builds, or null if it is not to run as RTL.
template <class Driver, class Setup>
[[nodiscard]] std::unique_ptr<Driver> make_rtl(
    const FabricConfig& config, const std::string& block, const std::string& scope,
    std::unique_ptr<Driver> (*make)(const Setup&, const rtl::DriverOptions&), const Setup& setup) {
  const std::optional<rtl::DriverOptions> options = rtl_options(config, block, scope);
  try {
    return options ? make(setup, *options) : nullptr;
  } catch (const std::invalid_argument& error) {
    throw ConfigError("fabric.rtl", error.what());
  }
}

}  // namespace switchbench::models
