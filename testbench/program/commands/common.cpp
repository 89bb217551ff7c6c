#include "commands/common.hpp"

#include <algorithm>

#include <switchbench/testbench/load.hpp>

#include "baselines/baseline.hpp"
#include "files/output_file.hpp"
#include "plan/keys.hpp"
#include "reports/json.hpp"
#include "reports/short_table.hpp"
#include "reports/table.hpp"
#include "scoreboard/exit_status.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {

Option scenario_option() {
  return {"SCENARIO", "", "A TOML file, or the name of a built-in scenario", Option::Count::required};
}

Option set_option() { return {"--set", "KEY=VALUE", "Override a key; KEY= removes it", Option::Count::any}; }

Option json_option() { return {"--json", "FILE", "Write the result as JSON; - is standard output"}; }

Option all_option() { return {"--all", "", "Print every setting, figure, model and check"}; }

void apply_overrides(Scenario& scenario, const Invocation& invocation) {
  for (const std::string& assignment : invocation.all("--set")) apply_override(scenario, assignment);
}

Scenario scenario_from(const Invocation& invocation) {
  Scenario scenario = load_scenario(*invocation.one("SCENARIO"));
  apply_overrides(scenario, invocation);
  return scenario;
}

std::vector<std::string> files_of(const Scenario& scenario, const std::vector<FabricKind>& kinds) {
  std::vector<std::string> files;
  for (const std::string& key : file_keys(scenario, kinds)) {
    for (const std::string& file : files_named(scenario, key)) files.push_back(file);
  }
  return files;
}

void require_outputs(const Invocation& invocation, const std::vector<std::string>& options,
                     const std::vector<std::string>& inputs) {
  std::vector<std::string> files = invocation.all("SCENARIO");
  files.insert(files.end(), inputs.begin(), inputs.end());
  for (const std::string& option : options) {
    const std::optional<std::string> file = invocation.one(option);
    if (!file) continue;
    require_writable(*file);
    for (const std::string& other : files) {
      std::error_code error;
      const bool same = std::filesystem::equivalent(other, *file, error) ||
                        (error && other == *file && other != invocation.one("SCENARIO"));
      if (same && *file != "/dev/null")
        throw InputError(option + " " + *file + ": this command already uses that file");
    }
    if (option != "--out" && *file != "-" && is_baseline(*file))
      throw InputError(option + " " + *file + ": that is a baseline; give the report a name of its own");
    files.push_back(*file);
  }
}

void show(const Invocation& invocation, const std::string& text) {
  const bool taken = std::any_of(invocation.arguments.begin(), invocation.arguments.end(),
                                 [](const auto& argument) { return argument.second.back() == "-"; });
  taken ? tell(text) : invocation.outputs.print(text);
}

int deliver(const Invocation& invocation, const Scenario& scenario, const Result& result) {
  show(invocation, invocation.has("--all") ? to_table(result) : to_short_table(scenario, result));
  if (const std::optional<std::string> file = invocation.one("--json"))
    invocation.outputs.write(*file, to_json(result));
  return exit_status(result.verdict);
}

}  // namespace switchbench::testbench
