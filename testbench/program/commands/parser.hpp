#pragma once

#include <string>
#include <vector>

#include "commands/command.hpp"

namespace switchbench::testbench {

/// Parses the command line and runs the command that it names. Returns the exit status.
int dispatch(int argc, const char* const* argv, const std::vector<FabricKind>& kinds,
             const std::string& version);

}  // namespace switchbench::testbench
