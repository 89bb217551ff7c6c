#pragma once

#include <string>

#include <switchbench/testbench/scenario.hpp>

#include "plan/plan.hpp"

namespace switchbench::testbench {

inline constexpr std::size_t id_digits = 16;

/// Hexadecimal digits that change with the scenario's resolved keys, the mode, the contents of its traces,
/// and the program's own file, since a rebuilt model keeps its version number. A file is read again only if
/// its time has changed. Throws InputError if a trace cannot be read.
[[nodiscard]] std::string identify(const Plan& plan, bool theory_only);

}  // namespace switchbench::testbench
