#include <sstream>
#include <stdexcept>

#include <fmt/core.h>

#include "bench/subject.hpp"

namespace switchbench::bench {
namespace {

const std::vector<unsigned> peer_sizes = {8, 32, 64};

/// The number that follows the last `label` in `text`, after `skipped` others. Brackets are ignored.
double number_after(const std::string& text, const std::string& label, int skipped = 0) {
  const std::size_t place = text.rfind(label);
  std::istringstream rest(place == std::string::npos ? "" : text.substr(place + label.size()));
  double number = 0;
  for (int count = 0; count <= skipped; ++count) {
    while ((rest >> std::ws).peek() == '(' || rest.peek() == ')') rest.ignore();
    if (!(rest >> number)) throw std::runtime_error("its output has no number after \"" + label + '"');
  }
  return number;
}

/// Its optional statistics and histograms are off, which is its fastest.
std::string sim_input(unsigned ports, const std::string& algorithm) {
  std::string text = fmt::format(
      "Numswitches 1\nSwitch 0\nNuminputs {0}\nNumoutputs {0}\nInputAction defaultInputAction\n"
      "OutputAction defaultOutputAction\nFabric crossbar\nAlgorithm {1}\n",
      ports, algorithm);
  for (unsigned input = 0; input < ports; ++input)
    text += fmt::format("{} bernoulli_iid_uniform -u 0.5\n", input);
  for (const std::string section : {"Stats", "Histograms"}) {
    text += section + "\nArrivals\nDepartures\nLatency\nOccupancy\n";
  }
  return text;
}

Subject sim_subject(const std::string& program, const std::string& name, const std::string& algorithm,
                    const std::string& twin) {
  const auto run = [=](const Workspace& workspace, unsigned ports, std::uint64_t slots) {
    const Usage usage = workspace.run(
        {program, "-l", std::to_string(warmup_slots + slots), "-r", std::to_string(warmup_slots), "-u", "1",
         "-f", workspace.write("sim.txt", sim_input(ports, algorithm))},
        {0});
    const std::string output = workspace.output();
    const std::string latency = "Total Latency over all cells:";  // Mean, deviation, cells.
    const double cells = number_after(output, latency, 2);
    // SIM stops early once its mean has settled.
    const double measured = number_after(output, "Simulation stopped at time:") - warmup_slots;
    return Run{usage, cells, measured, {cells / measured / ports}, {number_after(output, latency)}};
  };
  // A cell that leaves in its arrival slot has delay 0 there, and 1 here.
  return {name, peer_sizes, run, twin, -1};
}

constexpr std::uint64_t booksim_periods = 4;  // The first is the warm-up.

/// A one-stage butterfly is one router. With one virtual channel it has FIFO inputs, and the outputs of its
/// iSLIP allocator grant in round-robin order.
std::string booksim_input(unsigned ports, std::uint64_t period) {
  return fmt::format(
      "topology = fly;\nk = {};\nn = 1;\nrouting_function = dest_tag;\nnum_vcs = 1;\nvc_buf_size = 64;\n"
      "speculative = 1;\nvc_allocator = piggyback;\nsw_allocator = islip;\nrouting_delay = 0;\n"
      "credit_delay = 0;\ntraffic = uniform;\npacket_size = 1;\ninjection_rate = 0.5;\nsim_type = latency;\n"
      "warmup_periods = 1;\nmax_samples = {};\nsample_period = {};\nseed = 1;\n",
      ports, booksim_periods, period);
}

}  // namespace

std::vector<Subject> sim_subjects(const std::string& program) {
  return {sim_subject(program, "sim-fifo", "fifo", "fifo-random"),
          sim_subject(program, "sim-islip", "islip -n 1", "islip")};
}

std::vector<Subject> booksim_subjects(const std::string& program) {
  const auto run = [=](const Workspace& workspace, unsigned ports, std::uint64_t slots) {
    constexpr int success = 255;
    const std::uint64_t period = (warmup_slots + slots) / booksim_periods;
    const Usage usage =
        workspace.run({program, workspace.write("booksim.txt", booksim_input(ports, period))}, {success});
    const std::string output = workspace.output();
    const double throughput = number_after(output, "Accepted packet rate average =");
    return Run{usage,
               throughput * ports * number_after(output, "Time taken is"),
               static_cast<double>(period * (booksim_periods - 1)),
               {throughput},
               {number_after(output, "Packet latency average =")}};
  };
  // A packet that never waits takes 5 cycles there, in channels and pipeline, and 1 slot here.
  return {{"booksim-fifo", peer_sizes, run, "fifo-round-robin", 4}};
}

}  // namespace switchbench::bench
