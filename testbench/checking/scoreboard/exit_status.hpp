#pragma once

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

enum ExitStatus { exit_pass = 0, exit_fail = 1, exit_bad_input = 2, exit_undecided = 3 };

[[nodiscard]] ExitStatus exit_status(Verdict verdict);

}  // namespace switchbench::testbench
