#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bench/process.hpp"

namespace switchbench::bench {

/// Slots that a simulator discards before it measures.
inline constexpr std::uint64_t warmup_slots = 256;
/// Begins the names of an earlier switchbench's subjects.
inline constexpr const char* earlier_prefix = "earlier-";

struct Mean {
  double value = 0;
  std::optional<double> half_width = std::nullopt;  ///< 95%; the peers give none.
};

/// One run of a simulator.
struct Run {
  Usage usage;
  double packets = 0;  ///< Delivered. It may leave out a warm-up that is the same in every run.
  double slots = 0;    ///< Those that the means are over.
  Mean throughput;     ///< An input a slot.
  Mean delay;          ///< Slots, as the simulator itself counts them.
};

/// A simulator and a switch.
struct Subject {
  std::string name;
  std::vector<unsigned> sizes;  ///< Ports.
  std::function<Run(const Workspace&, unsigned ports, std::uint64_t slots)> run;
  std::string twin = {};    ///< For a peer: our subject that is the same switch.
  double delay_offset = 0;  ///< For a peer: its delay less ours.
};

[[nodiscard]] std::vector<Subject> our_subjects(const std::string& program);
[[nodiscard]] std::vector<Subject> sim_subjects(const std::string& program);
[[nodiscard]] std::vector<Subject> booksim_subjects(const std::string& program);

/// Sweeps a 32-port crossbar over a few seeds, `jobs` points at a time.
[[nodiscard]] Usage run_sweep(const std::string& program, const Workspace& workspace, unsigned jobs);

}  // namespace switchbench::bench
