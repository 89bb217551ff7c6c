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

constexpr int booksim_success = 255;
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
    const std::uint64_t period = (warmup_slots + slots) / booksim_periods;
    const Usage usage = workspace.run({program, workspace.write("booksim.txt", booksim_input(ports, period))},
                                      {booksim_success});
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

Run run_booksim(const std::string& program, const Workspace& workspace, const NetworkRun& run) {
  const std::uint64_t period = run.cycles / booksim_periods;
  std::vector<std::string> command = run.after({program});
  // It needs three periods to converge, so it cannot stop early; and a run for throughput never gives up.
  command.insert(command.end(),
                 {"sim_type=throughput", "warmup_periods=1", fmt::format("max_samples={}", booksim_periods),
                  fmt::format("sample_period={}", period)});
  Run result;
  result.usage = workspace.run(command, {booksim_success});
  const std::string output = workspace.output();
  result.throughput.value = number_after(output, "Accepted flit rate average =");
  result.delay.value = number_after(output, "Packet latency average =");
  return result;
}

Run run_cnsim(const std::string& program, const Workspace& workspace, unsigned side, double load,
              std::uint64_t cycles) {
  // It raises the load step by step until many packets time out. With a threshold of 1 every packet does, to
  // no other effect, and it stops after the first step. Its warm-up adds half to `simulation_time`.
  const std::string input = fmt::format(
      "[Network]\ntopology = SingleChipMesh\nscale = {}\nrouting_algorithm = XY\nvc_number = 4\n"
      "buffer_size = 8\nrouter_stages = ThreeStage\n[Workload]\ntraffic = uniform\npacket_length = 4\n"
      "[Simulation]\nthreads = 1\ninjection_increment = {}\nsimulation_time = {}\ntimeout_threshold = 1\n"
      "timeout_limit = 2000000000\n[Files]\noutput_file = {}\nlog_file = {}\n",
      side, load, cycles * 2 / 3, workspace.path("cnsim.csv"), workspace.path("cnsim.log"));
  Run result;
  result.usage = workspace.run({program, workspace.write("cnsim.ini", input)}, {0});
  const std::string output = workspace.output();
  result.throughput.value = number_after(output, "Average receiving rate:");
  result.delay.value = number_after(output, "Average latency:");
  return result;
}

}  // namespace switchbench::bench
