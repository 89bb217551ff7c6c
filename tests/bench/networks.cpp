#include "bench/networks.hpp"

#include "bench/table.hpp"

namespace switchbench::bench {
namespace {

constexpr const char* speed_case = "net/speed";
constexpr double allowed_difference = 0.05;
constexpr std::uint64_t saturated_cycles = 12'000;
/// Our runs are this many times as long as BookSim's, so that most of the sampling error is its own.
constexpr std::uint64_t our_length = 4;

struct Network {
  std::string name;
  std::string statements;         ///< Over `write_network`'s. None: the name is one of BookSim's examples.
  std::uint64_t cycles = 16'000;  ///< Of BookSim's runs for latency.
  /// The load that fills the busiest link, where other links go on to carry more.
  std::optional<double> capacity = std::nullopt;
};

std::string mesh_statements(unsigned side) {
  return fmt::format("topology = mesh; k = {}; n = 2; routing_function = dor;", side);
}

std::vector<Network> networks() {
  return {{"mesh", mesh_statements(8)},
          {"torus", "topology = torus; k = 8; n = 2; routing_function = dim_order;"},
          {"butterfly", "topology = fly; k = 4; n = 3; routing_function = dest_tag;"},
          {"fat-tree", "topology = fattree; k = 4; n = 3; routing_function = nca;"},
          {"dragonfly",
           "topology = dragonflynew; k = 2; n = 1; routing_function = min; num_vcs = 2; vc_buf_size = 256;"},
          // Transpose traffic sends seven ends' packets over one link. They are long, and so are few.
          {"mesh88_lat", "", 100'000, 1.0 / 7},
          {"fattree_config", "", 8'000}};
}

std::string write_network(const Workspace& workspace, const std::string& statements) {
  return workspace.write("network.cfg",
                         "num_vcs = 4; vc_buf_size = 8; routing_delay = 0; credit_delay = 1;\n"
                         "traffic = uniform; packet_size = 4;\n" +
                             statements + "\n");
}

std::string booksim_example(const std::string& booksim, const std::string& name) {
  const std::filesystem::path file = std::filesystem::canonical(booksim).parent_path() / "examples" / name;
  if (!exists(file))
    throw std::runtime_error(file.string() + " is missing; give --booksim the program in BookSim's src/");
  return file;
}

struct Agreement {
  Row row;
  double largest_difference = 0;  ///< Relative to BookSim's figure.

  void add(double theirs, double ours) {
    const double difference = std::abs(ours / theirs - 1);
    if (!std::isfinite(difference)) throw std::runtime_error("a run measured nothing");
    largest_difference = std::max(largest_difference, difference);
    row.push_back(figure(theirs) + ", " + figure(ours));
  }
};

Agreement compare_network(const Options& options, const Workspace& workspace, const Network& network) {
  const std::string file = network.statements.empty() ? booksim_example(*options.booksim, network.name)
                                                      : write_network(workspace, network.statements);
  const auto run_both = [&](double load, std::uint64_t cycles) {
    return std::pair{run_booksim(*options.booksim, workspace, {file, load, cycles}),
                     run_converted(options.program, workspace, {file, load, our_length * cycles})};
  };
  Agreement agreement{{network.name}};
  const auto [their_most, our_most] = run_both(1, saturated_cycles);
  agreement.add(their_most.throughput.value, our_most.throughput.value);
  for (const double share : {0.1, 0.5, 0.8}) {
    const auto [theirs, ours] =
        run_both(share * network.capacity.value_or(their_most.throughput.value), network.cycles);
    agreement.add(theirs.delay.value, ours.delay.value);
  }
  agreement.row.push_back(fmt::format("{:.1f}%", 100 * agreement.largest_difference));
  return agreement;
}

unsigned mesh_side(unsigned ends) { return static_cast<unsigned>(std::lround(std::sqrt(ends))); }

/// 60% of what the bisection carries, which is 4 / side.
double mesh_load(unsigned ends) { return 2.4 / mesh_side(ends); }

}  // namespace

std::vector<std::string> compare_networks(const Options& options, const Workspace& workspace) {
  std::vector<Row> rows;
  std::vector<std::string> failures;
  for (const Network& network : networks()) {
    const std::string name = "net/" + network.name;
    if (!options.booksim || !options.selects(name)) continue;
    fmt::print(stderr, "Beside BookSim: {}\n", network.name);
    try {
      const Agreement agreement = compare_network(options, workspace, network);
      rows.push_back(agreement.row);
      if (agreement.largest_difference > allowed_difference)
        failures.push_back(name + ": differs from BookSim by " + agreement.row.back());
    } catch (const std::runtime_error& error) {
      failures.push_back(name + ": " + error.what());
    }
  }
  print_table("Networks: BookSim's figure, ours",
              {"Network", "Saturation", "Latency at 10% of it", "At 50%", "At 80%", "Largest difference"},
              rows);
  return failures;
}

bool selects_networks(const Options& options) {
  bool any = options.selects(speed_case);
  for (const Network& network : networks())
    any = any || (options.booksim && options.selects("net/" + network.name));
  return any;
}

Trials mesh_trials(const Options& options) {
  if (!options.selects(speed_case)) return {};
  const auto configured = [](auto* simulator, const std::string& program) {
    return [=](const Workspace& workspace, unsigned ends, std::uint64_t slots) {
      const std::string file = write_network(workspace, mesh_statements(mesh_side(ends)));
      return simulator(program, workspace, {file, mesh_load(ends), warmup_slots + slots});
    };
  };
  std::vector<Subject> subjects = {{"mesh", {}, configured(run_converted, options.program)}};
  if (options.booksim) subjects.push_back({"booksim-mesh", {}, configured(run_booksim, *options.booksim)});
  if (options.cnsim) {
    const auto run = [program = *options.cnsim](const Workspace& workspace, unsigned ends,
                                                std::uint64_t slots) {
      return run_cnsim(program, workspace, mesh_side(ends), mesh_load(ends), warmup_slots + slots);
    };
    subjects.push_back({"cnsim-mesh", {}, run});
  }
  Trials trials;
  for (const unsigned ends : {64U, 1024U}) {
    for (const Subject& subject : subjects) trials.emplace_back(subject, ends);
  }
  return trials;
}

void print_mesh_speed(const Trials& meshes) {
  std::vector<Row> rows;
  for (const Trial& trial : meshes) {
    if (!trial.measured()) continue;
    const Run& run = trial.long_run();
    rows.push_back({trial.name(), figure(mesh_load(trial.ports())), figure(run.throughput.value),
                    figure(run.delay.value), figure(1e6 * trial.slot_time()),
                    figure(trial.slot_time() / find(meshes, "mesh", trial.ports()).slot_time())});
  }
  print_table("The cost of a simulated cycle, start-up excluded",
              {"Mesh/ends", "Load", "Throughput", "Latency", "CPU-microseconds", "Over ours"}, rows);
}

}  // namespace switchbench::bench
