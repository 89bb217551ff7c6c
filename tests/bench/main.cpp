#include <fstream>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "bench/networks.hpp"
#include "bench/options.hpp"
#include "bench/platform.hpp"
#include "bench/report.hpp"
#include "bench/whole_rtl.hpp"

namespace switchbench::bench {
namespace {

/// Variants of a fabric share its queues, so one of each is enough to show a leak.
bool checks_memory(const Options& options, const Trial& trial) {
  const std::string& name = trial.subject().name;
  const bool variant = name.find("+rtl") != std::string::npos ||
                       name.find("round-robin") != std::string::npos || name == "fifo-random";
  return trial.ports() == 32 && trial.subject().twin.empty() && !variant && options.selects("memory/" + name);
}

Trials select_trials(const Options& options) {
  Trials all;
  const auto add = [&](const std::vector<Subject>& subjects) {
    for (const Subject& subject : subjects) {
      for (const unsigned ports : subject.sizes) all.emplace_back(subject, ports);
    }
  };
  const std::vector<Subject> ours = our_subjects(options.program);
  for (std::size_t index = 0; index < ours.size(); ++index) {
    add({ours[index]});
    if (!options.earlier) continue;
    Subject earlier = our_subjects(*options.earlier)[index];
    earlier.twin = std::exchange(earlier.name, earlier_prefix + ours[index].name);
    add({earlier});
  }
  if (options.sim) add(sim_subjects(*options.sim));
  if (options.booksim) add(booksim_subjects(*options.booksim));

  Trials selected;
  for (const Trial& trial : all) {
    const auto brings_it = [&](const Trial& other) {
      const bool twins =
          other.subject().twin == trial.subject().name || trial.subject().twin == other.subject().name;
      return (&other == &trial || (twins && other.ports() == trial.ports())) && options.selects(other.name());
    };
    if (checks_memory(options, trial) || std::any_of(all.begin(), all.end(), brings_it))
      selected.push_back(trial);
  }
  return selected;
}

/// Round by round, so that a busy spell on the machine does not spoil every run of one case.
void measure(const Options& options, const Workspace& workspace, Trials& trials) {
  for (int round = 1; round <= options.repeats && !trials.empty(); ++round) {
    fmt::print(stderr, "Round {} of {}: {} cases\n", round, options.repeats, trials.size());
    for (Trial& trial : trials) trial.repeat(workspace, options.seconds);
  }
  for (Trial& trial : trials) {
    if (checks_memory(options, trial)) trial.run_for_memory(workspace);
  }
}

SweepTimes time_sweep(const Options& options, const Workspace& workspace) {
  SweepTimes times;
  for (int round = 0; round < options.repeats; ++round) {
    times.one_job = std::fmin(times.one_job, run_sweep(options.program, workspace, 1).wall);
    times.two_jobs = std::fmin(times.two_jobs, run_sweep(options.program, workspace, 2).wall);
  }
  return times;
}

std::string processor() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.rfind("model name", 0) == 0) return line.substr(line.find(':') + 2);
  }
  return "An unknown processor";
}

void print_method(const Options& options) {
  fmt::print(
      "{}, {} logical cores; {}.\n\n"
      "Each simulator runs as a child process, with its standard checks on, for a few hundred slots and "
      "again for\n"
      "at least about {} CPU-seconds more. A rate is the extra packets over the extra user and system time, "
      "between\n"
      "the quickest of {} runs of each length. Start-up is what that rate leaves of the short run.\n"
      "Traffic is uniform Bernoulli at load 0.5, or Poisson at 0.4 for the unslotted crossbar, and buffers "
      "are\n"
      "unlimited. Multicast has geometric fan-out of mean 2 and 0.5 copies an input a slot; its rates count\n"
      "packets, not copies.\n",
      processor(), std::thread::hardware_concurrency(),
      options.program == SWITCHBENCH_PROGRAM ? SWITCHBENCH_BUILD : options.program, options.seconds,
      options.repeats);
}

int benchmark(const Options& options) {
  const Workspace workspace;
  Trials trials = select_trials(options);
  Trials meshes = mesh_trials(options);
  std::vector<std::string> failures;
  for (Trials* group : {&trials, &meshes}) {
    measure(options, workspace, *group);
    for (const Trial& trial : *group) {
      if (!trial.error().empty()) failures.push_back(trial.name() + ": " + trial.error());
    }
  }
  SweepTimes sweep;
  try {
    if (options.selects("sweep")) sweep = time_sweep(options, workspace);
  } catch (const std::runtime_error& error) {
    failures.push_back(std::string("sweep: ") + error.what());
  }

  if (!trials.empty()) print_method(options);
  print_costs(trials);
  if (!print_peers(trials)) failures.emplace_back("a peer's throughput or delay differs from ours");
  print_mesh_speed(meshes);
  for (const std::string& failure : compare_networks(options, workspace)) failures.push_back(failure);
  const std::vector<std::pair<std::string, std::function<void(const Options&, const Workspace&)>>> extras = {
      {"rtl-crossbar", print_whole_rtl},
      {"datacenter", print_datacenter},
      {"replications", print_replications},
      {"interconnect", [](const Options&, const Workspace&) { print_interconnect(); }}};
  bool any_extra = options.selects("sweep") || selects_networks(options);
  for (const auto& [name, print] : extras) {
    if (options.selects(name)) print(options, workspace);
    any_extra = any_extra || options.selects(name);
  }
  // After the children, whose peak memory would otherwise include what the solvers left on this heap.
  const std::size_t solvers =
      print_solvers([&](const std::string& name) { return options.selects(name); }, options.repeats);
  if (trials.empty() && solvers == 0 && !any_extra) {
    throw UsageError("--only: no case matches " + options.only.value_or("") +
                     "; --help says how they are named");
  }
  print_targets(trials, meshes, sweep, !options.only);
  std::fflush(stdout);
  for (const std::string& failure : failures) fmt::print(stderr, "bench: {}\n", failure);
  return failures.empty() ? 0 : 1;
}

}  // namespace
}  // namespace switchbench::bench

// SystemC's library refers to this, though nothing here starts through it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return 0; }

int main(int argc, char** argv) {
  using namespace switchbench::bench;
  try {
    const std::optional<Options> options = parse_options(argc, argv);
    return options ? benchmark(*options) : 0;
  } catch (const std::exception& error) {
    std::fflush(stdout);
    fmt::print(stderr, "bench: {}\n", error.what());
    return dynamic_cast<const UsageError*>(&error) != nullptr ? 2 : 1;
  }
}
