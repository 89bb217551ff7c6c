#include <ctime>

#include <switchbench/analytic/copy_network.hpp>
#include <switchbench/analytic/crossbar.hpp>
#include <switchbench/analytic/crosspoint.hpp>
#include <switchbench/analytic/fanout.hpp>
#include <switchbench/analytic/output_buffered.hpp>
#include <switchbench/analytic/shared_memory.hpp>

#include "bench/report.hpp"
#include "bench/table.hpp"

namespace switchbench::bench {
namespace {

using namespace analytic;

struct Solver {
  std::string name;
  Status (*solve)(std::size_t ports);
};

copy_network::Network copy_network_of(std::size_t ports, bool split) {
  return {ports, std::vector<double>(ports, 0.25), fanout::geometric(2, ports),
          copy_network::Scheduler::cyclic, split};
}

/// The switches and loads that are simulated, except that the crosspoints' theory needs finite buffers and
/// the copy network's paper has no splitting.
std::vector<Solver> solvers() {
  using shared_memory::Method;
  return {
      {"fifo",
       [](std::size_t n) {
         return crossbar::slotted_fifo_delay({n, n}, 0.5, crossbar::Order::fcfs).status;
       }},
      {"unslotted-paper",
       [](std::size_t n) {
         return crossbar::solve({n, n}, 0.4).status;
       }},
      {"unslotted-refined",
       [](std::size_t n) {
         return crossbar::refined_delay({n, n}, 0.4).value().status;
       }},
      {"output-buffered",
       [](std::size_t n) {
         return output_buffered::solve(output_buffered::Switch{n, 0.5}).status;
       }},
      {"crosspoint-4-cells",
       [](std::size_t n) {
         return crosspoint::solve({n, 4, 0.5}).status;
       }},
      {"shared-memory-convolution",
       [](std::size_t n) {
         return shared_memory::solve({n, 0.5}, Method::convolution).status;
       }},
      {"shared-memory-refined",
       [](std::size_t n) {
         return shared_memory::solve({n, 0.5}, Method::refined).status;
       }},
      {"copy-network-paper",
       [](std::size_t n) { return copy_network::paper_queues(copy_network_of(n, false)).overall.status; }},
      {"copy-network-refined",
       [](std::size_t n) { return copy_network::refined_delays(copy_network_of(n, true)).overall.status; }}};
}

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// CPU-milliseconds a call, in the quickest of `repeats` rounds. A slow solver gets fewer rounds.
std::string time_solver(const Solver& solver, unsigned ports, int repeats) {
  constexpr double round_seconds = 0.01;
  const double deadline = cpu_seconds() + 1;
  double best = unmeasured;
  for (int round = 0; round < repeats && cpu_seconds() < deadline; ++round) {
    const double start = cpu_seconds();
    int calls = 0;
    for (; calls == 0 || cpu_seconds() < start + round_seconds; ++calls) {
      if (solver.solve(ports) != Status::solved) return "unsolved";
    }
    best = std::fmin(best, (cpu_seconds() - start) / calls);
  }
  return figure(1e3 * best);
}

}  // namespace

std::size_t print_solvers(const std::function<bool(const std::string&)>& selected, int repeats) {
  std::vector<Row> rows;
  for (const Solver& solver : solvers()) {
    const std::string name = "solver-" + solver.name;
    add_row_by_size(rows, name, [&](unsigned ports) {
      return selected(fmt::format("{}/{}", name, ports)) ? time_solver(solver, ports, repeats) : "-";
    });
  }
  print_table_by_size("Analytic solvers, in CPU-milliseconds a call", rows);
  return rows.size();
}

}  // namespace switchbench::bench
