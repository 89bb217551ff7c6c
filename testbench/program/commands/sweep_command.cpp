#include <switchbench/testbench/load.hpp>

#include "commands/conduct.hpp"
#include "plan/keys.hpp"

namespace switchbench::testbench {
namespace {

/// The keys that decide which packets are offered.
std::map<std::string, Scenario::Entry> traffic_of(const Scenario& scenario) {
  std::map<std::string, Scenario::Entry> entries;
  for (const auto& [key, entry] : scenario.entries()) {
    if (key.rfind("traffic.", 0) == 0 || key == "run.seed") entries.emplace(key, entry);
  }
  return entries;
}

/// `value` with each name of a file in `folder` as an absolute path.
Value anchored(Value value, const std::filesystem::path& folder) {
  if (auto* items = std::get_if<Value::List>(&value.data)) {
    for (Value& item : *items) item = anchored(item, folder);
  }
  std::error_code error;
  if (auto* name = std::get_if<std::string>(&value.data);
      name != nullptr && is_regular_file(folder / *name, error))
    *name = absolute(folder / *name);
  return value;
}

/// `scenario` with the traffic of `leader`. Each keeps the files of its own folder.
Scenario with_traffic_of(const Scenario& leader, Scenario scenario, const std::vector<FabricKind>& kinds) {
  const std::set<std::string> files = file_keys(leader, kinds);
  for (const auto& [key, entry] : traffic_of(scenario)) scenario.erase(key);
  for (auto [key, entry] : traffic_of(leader)) {
    if (files.count(key) != 0) entry.value = anchored(entry.value, leader.directory());
    scenario.set(key, entry);
  }
  return scenario;
}

int do_sweep(const Invocation& invocation) {
  std::vector<std::string> command = {"sweep"};
  Sweep sweep;
  sweep.same_traffic = invocation.has("--same-traffic");
  std::string title;
  for (const std::string& name : invocation.all("SCENARIO")) {
    const Scenario scenario = load_scenario(name);
    const bool follows = sweep.same_traffic && !sweep.scenarios.empty();
    sweep.scenarios.push_back(follows ? with_traffic_of(sweep.scenarios.front(), scenario, invocation.kinds)
                                      : scenario);
    title += (title.empty() ? "Sweep of " : ", ") + name;
    command.push_back(name);
  }
  for (const std::string& axis : invocation.all("--vary")) {
    sweep.axes.push_back(parse_axis(axis, "--vary"));
    command.insert(command.end(), {"--vary", axis});
  }
  if (sweep.same_traffic) command.emplace_back("--same-traffic");
  return conduct({title, {}, {sweep}}, invocation, command);
}

}  // namespace

Command sweep_command() {
  return {50,
          "sweep",
          "Run scenarios over a grid of values, and draw the results",
          {"sweep copy-table-2 --vary traffic.load=0.5:0.9:0.1 --vary fabric.buffer=1,2,4 --out results",
           "sweep a.toml b.toml --same-traffic --vary fabric.ports=4:64:x2 --out results",
           "sweep big.toml --vary run.seed=1:500 --out results --slurm --sbatch=--time=30"},
          with_sweep_options(
              {{"SCENARIO", "", "TOML files or built-in scenarios, to set side by side",
                Option::Count::one_or_more},
               {"--vary", "KEY=VALUES",
                "A list a,b,c, a range FIRST:LAST:STEP or FIRST:LAST:xFACTOR, or a mix", Option::Count::any},
               {"--same-traffic", "", "Give every scenario the first one's [traffic] and seed"}}),
          do_sweep};
}

}  // namespace switchbench::testbench
