#pragma once

#include <vector>

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The whole `switchbench` program, with `own_kinds` beside the built-in fabrics. Call it from sc_main and
/// return its result: 0 pass, 1 a check failed, 2 bad input, 3 unstable or inconclusive.
int run_command_line(int argc, const char* const* argv, const std::vector<FabricKind>& own_kinds = {});

}  // namespace switchbench::testbench
