#pragma once

#include <string>
#include <vector>

#include "commands/command.hpp"
#include "sweep/study.hpp"

namespace switchbench::testbench {

/// `own`, then the options that the sweep and study commands share.
[[nodiscard]] std::vector<Option> with_sweep_options(std::vector<Option> own);

/// Applies the shared options, computes what the folder lacks and writes its files. `command` is the start of
/// the line that repeats this. Returns the exit status.
[[nodiscard]] int conduct(Study study, const Invocation& invocation, std::vector<std::string> command);

}  // namespace switchbench::testbench
