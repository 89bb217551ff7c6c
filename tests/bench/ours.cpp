#include <fstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bench/subject.hpp"

namespace switchbench::bench {
namespace {

using nlohmann::json;

constexpr int exit_pass = 0;
constexpr int exit_undecided = 3;  // The shortest runs are inconclusive.

struct Switch {
  std::string name;
  std::string fabric;  ///< Lines of TOML, as is `traffic`.
  std::string traffic = "load = 0.5";
};

std::vector<Switch> switches() {
  const std::string crossbar = "kind = 'crossbar'\n";
  const std::string round_robin = "scheduler = 'round-robin'\n";
  const std::string islip = crossbar + "queues = 'voq'\nscheduler = 'islip'\niterations = 1\n";
  const std::string crosspoint = "kind = 'crosspoint'\n";
  const std::string arbiter = "rtl = ['arbiter']";
  const std::string copy = "kind = 'copy-network'\nsplit = true\n";
  const std::string multicast = "load = 0.5\nfanout = 'geometric'\nmean_fanout = 2";
  return {{"fifo", crossbar},
          {"fifo-random", crossbar + "scheduler = 'random'"},
          {"fifo-round-robin", crossbar + round_robin},
          {"fifo-round-robin+rtl", crossbar + round_robin + arbiter},
          {"islip", islip},
          {"islip+rtl", islip + arbiter},
          {"unslotted", crossbar, "arrivals = 'poisson'\nload = 0.4"},
          {"output-buffered", "kind = 'output-buffered'"},
          {"crosspoint", crosspoint},
          {"crosspoint-round-robin", crosspoint + round_robin},
          {"crosspoint-round-robin+rtl", crosspoint + round_robin + arbiter},
          {"shared-memory", "kind = 'shared-memory'"},
          {"copy-network", copy, multicast},
          {"copy-network+rtl-adder", copy + "rtl = ['running-adder']", multicast},
          {"copy-network+rtl-banyan", copy + "rtl = ['banyan']", multicast},
          {"multicast-switch", "kind = 'multicast-switch'\nsplit = true", multicast}};
}

std::string write_scenario(const Workspace& workspace, const Switch& fabric, unsigned ports,
                           std::uint64_t slots) {
  return workspace.write(
      "scenario.toml",
      fmt::format("[fabric]\nports = {}\n{}\n[traffic]\n{}\n[run]\nwarmup = {}\nslots = {}\n", ports,
                  fabric.fabric, fabric.traffic, warmup_slots, slots));
}

/// Without the figures by port: a child's peak memory is never less than this process's size at the fork.
json read_result(const std::string& path) {
  return json::parse(std::ifstream(path), [](int depth, json::parse_event_t event, json& parsed) {
    return !(depth == 1 && event == json::parse_event_t::key && (parsed == "ports" || parsed == "checks"));
  });
}

Mean read_mean(const json& result, const char* metric) {
  const json& measured = result.at("measured").at(metric);
  Mean mean{measured.at("value").get<double>()};
  if (measured.at("half_width").is_number()) mean.half_width = measured.at("half_width").get<double>();
  return mean;
}

Run simulate(const std::string& program, const Workspace& workspace, const std::string& scenario,
             const char* delay = "delay", const std::vector<std::string>& settings = {}) {
  const std::string path = workspace.path("result.json");
  std::vector<std::string> command = {program, "run", scenario, "--json", path};
  for (const std::string& setting : settings) command.insert(command.end(), {"--set", setting});
  const Usage usage = workspace.run(command, {exit_pass, exit_undecided});
  const json result = read_result(path);
  if (result.at("verdict") == "unstable") throw std::runtime_error("the switch is unstable");
  return {usage, result.at("counts").at("delivered").get<double>(),
          result.at("window").at("slots").get<double>(), read_mean(result, "throughput"),
          delay == nullptr ? Mean{} : read_mean(result, delay)};
}

}  // namespace

std::vector<Subject> our_subjects(const std::string& program) {
  std::vector<Subject> subjects;
  for (const Switch& fabric : switches()) {
    const auto run = [=](const Workspace& workspace, unsigned ports, std::uint64_t slots) {
      return simulate(program, workspace, write_scenario(workspace, fabric, ports, slots));
    };
    subjects.push_back({fabric.name, {8, 32, 64}, run});
    // The default build has no RTL that wide.
    if (fabric.fabric.find("rtl =") == std::string::npos) subjects.back().sizes.push_back(1024);
  }
  return subjects;
}

Run run_converted(const std::string& program, const Workspace& workspace, const NetworkRun& run) {
  static_cast<void>(workspace.run(run.after({program, "convert"}), {exit_pass}));
  const std::uint64_t warmup = run.cycles / 4;
  const std::string scenario = workspace.write(
      "scenario.toml",
      fmt::format("{}[run]\nwarmup = {}\nslots = {}\n", workspace.output(), warmup, run.cycles - warmup));
  if (run.load < 1) return simulate(program, workspace, scenario, "latency_cycles");
  return simulate(program, workspace, scenario, nullptr, {"traffic.arrivals=saturated", "traffic.load="});
}

Usage run_sweep(const std::string& program, const Workspace& workspace, unsigned jobs) {
  const std::string out = workspace.path("sweep");
  std::filesystem::remove_all(out);  // A sweep would reuse the points that it found there.
  return workspace.run({program, "sweep", write_scenario(workspace, switches().front(), 32, 250'000),
                        "--vary", "run.seed=1:8:1", "--jobs", std::to_string(jobs), "--out", out},
                       {exit_pass});
}

}  // namespace switchbench::bench
