#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "baselines/baseline.hpp"
#include "baselines/corrections.hpp"
#include "commands/advised_run.hpp"
#include "commands/common.hpp"
#include "commands/terminal.hpp"
#include "scoreboard/exit_status.hpp"
#include "traffic/sizes.hpp"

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

/// A file, or a list of them, as seen from the baseline's `folder`. An absolute path that the user gave
/// stays so, unless it leads into that folder.
Value rebased(const Value& given, const Value& resolved, const fs::path& folder) {
  if (const auto* files = std::get_if<Value::List>(&resolved.data)) {
    Value::List list;
    for (const Value& file : *files) {
      list.push_back(rebased(std::get<Value::List>(given.data).at(list.size()), file, folder));
    }
    return {list};
  }
  // Only its folder is resolved, so a trace that is a symbolic link keeps its name.
  const fs::path file = std::get<std::string>(resolved.data);
  const fs::path way = (fs::proximate(file.parent_path(), folder) / file.filename()).lexically_normal();
  const bool stays = fs::path(std::get<std::string>(given.data)).is_absolute() && *way.begin() == "..";
  return stays ? resolved : Value{way.string()};
}

/// The run's settings, with the length that it turned out to have. `given` is its scenario, still unread.
Settings pinned(const Scenario& given, const Result& result, const fs::path& folder) {
  Settings settings = result.scenario;
  settings["run.warmup"] = {static_cast<std::int64_t>(result.observed->warmup.count())};
  // A replay that ran to its end must do so again, or packets added to the trace would go unseen.
  if (settings.count("traffic.file") == 0 || result.verdict == Verdict::unstable)
    settings["run.slots"] = {static_cast<std::int64_t>(std::max(result.observed->window, Slots(1)).count())};
  settings.erase("run.max_slots");
  for (const char* key : {"traffic.file", "fabric.sources", "fabric.include_dirs", "fabric.table_dirs",
                          "node.sources", "node.include_dirs", "node.table_dirs"}) {
    const auto files = settings.find(key);
    if (files != settings.end() && given.has(key))
      files->second = rebased(given.entries().at(key).value, files->second, folder);
  }
  if (const auto home = settings.find("fabric.table_dirs"); home != settings.end() && !given.has(home->first))
    home->second = rebased({std::string(".")}, home->second, folder);
  if (const auto links = settings.find("fabric.topology");
      links != settings.end() && fs::path(std::get<std::string>(links->second.data)).is_absolute()) {
    const fs::path way =
        std::get<std::string>(rebased(given.entries().at(links->first).value, links->second, folder).data);
    links->second = {(way.has_parent_path() ? way : "." / way).string()};  // never a topology's name
  }
  for (const char* key : distribution_keys) {
    const auto sizes = settings.find(key);
    const auto* file = sizes != settings.end() ? std::get_if<std::string>(&sizes->second.data) : nullptr;
    if (file == nullptr || !fs::path(*file).is_absolute()) continue;
    const fs::path way =
        std::get<std::string>(rebased(given.entries().at(key).value, sizes->second, folder).data);
    // A bare name, such as "imix" or "64kB", would be read as a size.
    sizes->second = {way.has_parent_path() ? way.string() : "./" + way.string()};
  }
  return settings;
}

int do_record(const Invocation& invocation) {
  const Scenario scenario = scenario_from(invocation);
  const Plan plan = make_plan(scenario, invocation.kinds);
  const std::string out = *invocation.one("--out");
  Fingerprinter fingerprinter(read_grid(invocation, plan.config));
  require_record_outputs(invocation, files_of(scenario));

  RunOptions options;
  options.on_event = [&](const Event& event) { fingerprinter.add(event); };
  const Result result = simulate_and_advise(invocation, plan, options);
  const int status = deliver(invocation, result);
  if (status == exit_fail || InterruptGuard::interrupted()) {
    complain(fmt::format("{} was not written, because the run {}", out,
                         status == exit_fail ? "failed" : "was interrupted"));
    return status == exit_fail ? exit_fail : exit_undecided;
  }

  const Observation& observed = *result.observed;
  const Recording recording{figures_of(observed), fingerprinter.fingerprint(), corrections().size()};
  const Settings settings = pinned(scenario, result, fs::absolute(out).parent_path());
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
       {"--windows", "N", "Windows for each doubling of time; more place a difference better; default 16"}},
      do_record};
}

}  // namespace switchbench::testbench
