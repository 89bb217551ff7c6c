#include "bench/report.hpp"
#include "bench/table.hpp"

namespace switchbench::bench {
namespace {

enum class Bound { at_least, at_most };

struct Target {
  std::string what;
  double measured;
  Bound bound;
  double limit;
};

void add_peer_targets(std::vector<Target>& targets, const Trials& trials) {
  const auto add = [&](const std::string& ours, const std::string& peer, unsigned ports, double times) {
    targets.push_back({fmt::format("Speed of {} over {}, {} ports", ours, peer, ports),
                       find(trials, ours, ports).rate() / find(trials, peer, ports).rate(), Bound::at_least,
                       times});
  };
  for (const unsigned ports : {8U, 32U, 64U}) {
    add("fifo-random", "sim-fifo", ports, ports == 8 ? 2 : 7);
    add("islip", "sim-islip", ports, ports == 8 ? 2 : 4);
  }
  for (const unsigned ports : {32U, 64U}) {
    for (const char* name : {"fifo-round-robin", "islip"}) add(name, "booksim-fifo", ports, 10);
  }
  for (const char* name : {"output-buffered", "crosspoint", "shared-memory"}) add(name, "sim-fifo", 32, 4);
  for (const char* name : {"copy-network", "unslotted"}) add(name, "sim-fifo", 32, 2);
  for (const Trial& trial : trials) {
    const Subject& peer = trial.subject();
    if (trial.ports() == 32 && peer.name == earlier_prefix + peer.twin &&
        peer.name.find("+rtl") == std::string::npos)
      add(peer.twin, peer.name, 32, 1);
  }
}

void add_mesh_targets(std::vector<Target>& targets, const Trials& meshes) {
  for (const unsigned ends : {64U, 1024U}) {
    targets.push_back(
        {fmt::format("Speed of mesh over booksim-mesh, {} ends", ends),
         find(meshes, "booksim-mesh", ends).slot_time() / find(meshes, "mesh", ends).slot_time(),
         Bound::at_least, ends == 64 ? 8.0 : 15.0});
  }
}

void add_cost_targets(std::vector<Target>& targets, const Trials& trials) {
  for (const unsigned ports : {8U, 32U, 64U}) {
    targets.push_back(
        {fmt::format("Cost with the RTL adder over the model alone, {} ports", ports),
         find(trials, "copy-network", ports).rate() / find(trials, "copy-network+rtl-adder", ports).rate(),
         Bound::at_most, 3});
  }
  for (const char* name : {"fifo", "output-buffered", "shared-memory", "copy-network"}) {
    targets.push_back({fmt::format("Cost of a packet at 1024 ports over 32, {}", name),
                       find(trials, name, 32).rate() / find(trials, name, 1024).rate(), Bound::at_most, 3});
  }
}

void add_memory_targets(std::vector<Target>& targets, const Trials& trials) {
  double most = unmeasured;
  double growth = unmeasured;
  for (const Trial& trial : trials) {
    if (trial.ports() != 32 || !trial.subject().twin.empty()) continue;
    most = std::fmax(most, std::fmax(trial.memory(), trial.tenfold_memory()));
    growth = std::fmax(growth, trial.tenfold_memory() / trial.base_memory());
  }
  targets.push_back({"Peak memory in MB at 32 ports, the worst case", most, Bound::at_most, 50});
  // Resident size differs by a few percent between identical runs.
  targets.push_back(
      {"Memory of a run ten times as long over the run, the worst case", growth, Bound::at_most, 1.05});
}

}  // namespace

void print_targets(const Trials& trials, const Trials& meshes, const SweepTimes& sweep, bool all) {
  std::vector<Target> targets;
  add_peer_targets(targets, trials);
  add_mesh_targets(targets, meshes);
  add_cost_targets(targets, trials);
  add_memory_targets(targets, trials);
  targets.push_back({fmt::format("Wall time of a sweep with one job ({} s) over two ({} s)",
                                 figure(sweep.one_job), figure(sweep.two_jobs)),
                     sweep.one_job / sweep.two_jobs, Bound::at_least, 1.8});

  std::vector<Row> rows;
  for (const auto& [what, measured, bound, limit] : targets) {
    if (std::isnan(measured) && !all) continue;
    const bool at_least = bound == Bound::at_least;
    const char* verdict = (at_least ? measured >= limit : measured <= limit) ? "met" : "missed";
    rows.push_back({what, fmt::format("at {} {}", at_least ? "least" : "most", limit), figure(measured),
                    std::isnan(measured) ? "not measured" : verdict});
  }
  print_table("Targets", {"Figure", "Target", "Measured", "Verdict"}, rows);
}

}  // namespace switchbench::bench
