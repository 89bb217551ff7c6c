#pragma once

#include "commands/command.hpp"
#include "sweep/slurm.hpp"

namespace switchbench::testbench {

/// Where work is done that can run side by side.
struct Venue {
  std::size_t processes = 1;
  std::optional<SlurmOptions> slurm;
};

/// --jobs and the options for Slurm. `work` is what they spread, such as "points".
[[nodiscard]] std::vector<Option> venue_options(const std::string& work);
[[nodiscard]] Venue read_venue(const Invocation& invocation);

}  // namespace switchbench::testbench
