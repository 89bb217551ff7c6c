#pragma once

#include "bench/options.hpp"
#include "bench/trial.hpp"

namespace switchbench::bench {

/// Sets BookSim's saturation and latency beside ours for each selected network. Returns a line for each that
/// differs by more than 5% or fails to run.
[[nodiscard]] std::vector<std::string> compare_networks(const Options& options, const Workspace& workspace);

/// Whether `options` select any network, for its agreement or its speed.
[[nodiscard]] bool selects_networks(const Options& options);

/// Meshes of 64 and 1,024 ends: `mesh`, and `booksim-mesh` and `cnsim-mesh` if those peers are given.
[[nodiscard]] Trials mesh_trials(const Options& options);

void print_mesh_speed(const Trials& meshes);

}  // namespace switchbench::bench
