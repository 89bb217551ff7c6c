#pragma once

#include "bench/options.hpp"
#include "bench/process.hpp"

namespace switchbench::bench {

/// Times `rtl-crossbar` beside a plain Verilator loop around the same design.
void print_whole_rtl(const Options& options, const Workspace& workspace);

}  // namespace switchbench::bench
