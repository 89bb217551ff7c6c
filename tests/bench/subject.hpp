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

/// A run of a network, whose first quarter is the warm-up. Its `Run` has the throughput in flits an end a
/// cycle, and the latency of a packet in cycles.
struct NetworkRun {
  std::string configuration;  ///< The path of a file for BookSim.
  double load = 0;            ///< Flits an end a cycle. At 1 the sources are saturated.
  std::uint64_t cycles = 0;

  /// `command`, and then the file and its load as BookSim and `convert` take them.
  [[nodiscard]] std::vector<std::string> after(std::vector<std::string> command) const {
    command.insert(command.end(),
                   {configuration, "injection_rate_uses_flits=1", "injection_rate=" + std::to_string(load)});
    return command;
  }
};

/// Through `switchbench convert`.
[[nodiscard]] Run run_converted(const std::string& program, const Workspace& workspace,
                                const NetworkRun& run);
[[nodiscard]] Run run_booksim(const std::string& program, const Workspace& workspace, const NetworkRun& run);
/// The nearest mesh that chiplet-network-sim has to one of 4 channels of 8 flits, with packets of 4.
[[nodiscard]] Run run_cnsim(const std::string& program, const Workspace& workspace, unsigned side,
                            double load, std::uint64_t cycles);

/// Sweeps a 32-port crossbar over a few seeds, `jobs` points at a time.
[[nodiscard]] Usage run_sweep(const std::string& program, const Workspace& workspace, unsigned jobs);

}  // namespace switchbench::bench
