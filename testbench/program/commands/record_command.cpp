#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "baselines/baseline.hpp"
#include "baselines/corrections.hpp"
#include "commands/advised_run.hpp"
#include "commands/common.hpp"
#include "commands/terminal.hpp"
#include "plan/keys.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

namespace fs = std::filesystem;

Grid read_grid(const Invocation& invocation, const models::FabricConfig& config) {
  constexpr Port most_marks = 64;
  Grid grid;
  grid.ports_per_mark = (std::max(config.inputs, config.outputs) + most_marks - 1) / most_marks;
  const std::optional<std::string> text = invocation.one("--windows");
  if (!text) return grid;
  const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), grid.per_doubling);
  if (error != std::errc() || *end != '\0' || grid.per_doubling == 0 ||
      grid.per_doubling > Grid::most_per_doubling) {
    throw InputError(
        fmt::format("--windows {}: expected a whole number from 1 to {}", *text, Grid::most_per_doubling));
  }
  return grid;
}

/// A baseline may be recorded again over itself; any other scenario is kept from harm.
void require_record_outputs(Invocation invocation, const std::vector<std::string>& inputs) {
  if (is_baseline(*invocation.one("SCENARIO"))) {
    invocation.arguments.erase("SCENARIO");
  }
  require_outputs(invocation, {"--out", "--json"}, inputs);
}

bool is_absolute_path(const Value& value) {
  const auto* text = std::get_if<std::string>(&value.data);
  return text != nullptr && fs::path(*text).is_absolute();
}

/// A setting with its paths, which its reader has made absolute, as seen from the baseline's `folder`. One
/// that was `given` absolute stays so, unless it leads into that folder.
Value rebased(const Value& given, const Value& resolved, const fs::path& folder) {
  if (const auto* items = std::get_if<Value::List>(&resolved.data)) {
    const auto* written = std::get_if<Value::List>(&given.data);
    Value::List list;
    for (const Value& item : *items)
      list.push_back(rebased(written != nullptr ? written->at(list.size()) : given, item, folder));
    return {list};
  }
  if (!is_absolute_path(resolved)) return resolved;
  // Only its folder is resolved, so a trace that is a symbolic link keeps its name.
  const fs::path file = std::get<std::string>(resolved.data);
  const fs::path way = (fs::proximate(file.parent_path(), folder) / file.filename()).lexically_normal();
  if (*way.begin() == "..") return is_absolute_path(given) ? resolved : Value{way.string()};
  // A bare name, such as "torus" or "64kB", would not be read as a file's.
  return {(way.has_parent_path() || way == "." ? way : "." / way).string()};
}

/// The run's settings, with the length that it turned out to have. `given` is its scenario, still unread.
Settings pinned(const Scenario& given, const Result& result, const fs::path& folder,
                const std::vector<FabricKind>& kinds) {
  Settings settings = result.scenario;
  settings["run.warmup"] = {static_cast<std::int64_t>(result.observed->warmup.count())};
  // A replay that ran to its end must do so again, or packets added to the trace would go unseen.
  if (settings.count("traffic.file") == 0 || result.verdict == Verdict::unstable)
    settings["run.slots"] = {static_cast<std::int64_t>(std::max(result.observed->window, Slots(1)).count())};
  settings.erase("run.max_slots");
  for (const std::string& key : file_keys(given, kinds)) {
    if (const auto files = settings.find(key); files != settings.end())
      files->second =
          rebased(given.has(key) ? given.entries().at(key).value : Value{}, files->second, folder);
  }
  return settings;
}

int do_record(const Invocation& invocation) {
  const Scenario scenario = scenario_from(invocation);
  const Plan plan = make_plan(scenario, invocation.kinds);
  const std::string out = *invocation.one("--out");
  Fingerprinter fingerprinter(read_grid(invocation, plan.config));
  require_record_outputs(invocation, files_of(scenario, invocation.kinds));

  RunOptions options;
  options.on_event = [&](const Event& event) { fingerprinter.add(event); };
  const Result result = simulate_and_advise(invocation, plan, options);
  const int status = deliver(invocation, scenario, result);
  if (status == exit_fail || InterruptGuard::interrupted()) {
    complain(fmt::format("{} was not written, because the run {}", out,
                         status == exit_fail ? "failed" : "was interrupted"));
    return status == exit_fail ? exit_fail : exit_undecided;
  }

  const Observation& observed = *result.observed;
  const Recording recording{figures_of(observed), fingerprinter.fingerprint(), corrections().size()};
  const Settings settings = pinned(scenario, result, fs::absolute(out).parent_path(), invocation.kinds);
  if (!invocation.outputs.write(out, baseline_text(settings, recording))) return exit_bad_input;
  show(invocation,
       fmt::format("recorded {} slots in {}\n", (observed.warmup + observed.window).count(), out));
  return exit_pass;
}

}  // namespace

Command record_command() {
  return {
      30,
      "record",
      "Run a scenario and keep it as a cycle-exact baseline",
      {"record copy-network --set run.slots=2000 --out copy.baseline",
       "record copy.baseline --out copy.baseline"},
      {scenario_option(),
       {"--out", "BASELINE", "The file to write", Option::Count::required},
       set_option(),
       json_option(),
       all_option(),
       {"--windows", "N", "Windows for each doubling of time; more place a difference better; default 16"}},
      do_record};
}

}  // namespace switchbench::testbench
