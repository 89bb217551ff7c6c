#pragma once

#include "bench/options.hpp"
#include "bench/process.hpp"

namespace switchbench::bench {

/// Read transactions a CPU-second through an 8 x 8 interconnect. It elaborates, so nothing else here may.
void print_interconnect();

/// Cells a CPU-second of the built-in `datacenter`.
void print_datacenter(const Options& options, const Workspace& workspace);

/// How much sooner replications end on two cores than on one.
void print_replications(const Options& options, const Workspace& workspace);

}  // namespace switchbench::bench
