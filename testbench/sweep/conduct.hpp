#pragma once

#include <string>
#include <vector>

#include "commands/command.hpp"
#include "sweep/study.hpp"

namespace switchbench::testbench {

/// `own`, then the options that the sweep and study commands share.
[[nodiscard]] std::vector<Option> with_sweep_options(std::vector<Option> own);

/// The value of an option that counts something, if it was given. Throws InputError.
[[nodiscard]] std::optional<std::size_t> count_option(const Invocation& invocation, const std::string& name,
                                                      std::size_t least, std::size_t most);

/// Applies the shared options, computes what the folder lacks and writes its files. `command` is the start of
/// the line that repeats this. Returns the exit status.
[[nodiscard]] int conduct(Study study, const Invocation& invocation, std::vector<std::string> command);

}  // namespace switchbench::testbench
