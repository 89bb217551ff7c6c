#pragma once

#include "testbench/support/program.hpp"

namespace switchbench::test {

/// As `simulate`, with further options, and with the JSON left as text.
inline Outcome simulate_with(const Words& settings, const Words& options = {}, const Launch& launch = {}) {
  Words arguments = Words{"run", "/dev/null", "--json", "-"} + options;
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return run_program(arguments, launch);
}

}  // namespace switchbench::test
