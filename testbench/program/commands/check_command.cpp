#include <algorithm>
#include <cerrno>

#include <switchbench/testbench/load.hpp>

#include "baselines/finding.hpp"
#include "commands/common.hpp"
#include "commands/wave_advice.hpp"
#include "files/process.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

/// A baseline is also a scenario, so `run` can take it.
std::string advice_for(const Finding& finding, std::vector<std::string> overrides) {
  if (!finding.corrections.empty()) {
    return (finding.refusal.empty() ? "To record it again: "
                                    : "To record it again, with any --set that the error asks for: ") +
           shell_line({program_invocation_name, "record", finding.path, "--out", finding.path});
  }
  std::optional<Span<Cycles>> cycles;
  if (finding.difference) cycles = finding.difference->cycle;
  if (const std::optional<Cycles> cycle = cycle_of_failure(finding.after.failures)) cycles = {*cycle, *cycle};
  if (!cycles) return "";
  for (const std::string& key : finding.after.left_out) overrides.push_back(key + "=");
  return wave_advice(finding.path, overrides, cycles->first, cycles->last, finding.after.cycles_per_slot);
}

/// The baselines, the files that they name, and those that --set puts in their place.
std::vector<std::string> inputs_of(const Invocation& invocation) {
  std::vector<std::string> files = invocation.all("BASELINE");
  const auto add_files = [&](const Scenario& scenario) {
    for (const std::string& file : files_of(scenario, invocation.kinds)) files.push_back(file);
  };
  for (const std::string& path : invocation.all("BASELINE")) {
    Scenario scenario(path, {});
    try {
      if (is_baseline(path)) scenario = load_baseline(path).scenario;
    } catch (const InputError&) {  // its finding will say why
    }
    add_files(scenario);
    for (const std::string& assignment : invocation.all("--set")) {
      try {
        apply_override(scenario, assignment);
      } catch (const InputError&) {  // likewise
      }
    }
    add_files(scenario);
  }
  return files;
}

int do_check(const Invocation& invocation) {
  const std::vector<std::string> paths = invocation.all("BASELINE");
  require_outputs(invocation, {"--json", "--junit"}, inputs_of(invocation));

  std::vector<Finding> findings = check_baselines(paths, invocation.all("--set"), invocation.kinds);
  std::vector<TestSuite> suites;
  ExitStatus status = exit_pass;
  for (Finding& finding : findings) {
    finding.advice = advice_for(finding, invocation.all("--set"));
    show(invocation, to_text(finding));
    if (!finding.refusal.empty()) complain(finding.refusal);
    if (finding.verdict() == Verdict::fail)
      status = std::max(status, finding.refusal.empty() ? exit_fail : exit_bad_input);
    suites.push_back(to_suite(suite_name(finding.path, invocation.all("--set")), finding));
  }
  if (const std::optional<std::string> file = invocation.one("--json"))
    invocation.outputs.write(*file, to_json(findings));
  if (const std::optional<std::string> file = invocation.one("--junit"))
    invocation.outputs.write(*file, to_junit(suites));
  return status == exit_pass ? exit_status(verdict_of(findings)) : status;
}

}  // namespace

Command check_command() {
  return {40,
          "check",
          "Run baselines again and report the first cycle that differs",
          {"check copy.baseline", "check copy.baseline --set fabric.rtl=banyan",
           "check baselines/*.baseline --junit report.xml"},
          {{"BASELINE", "", "Files that `record` wrote", Option::Count::one_or_more},
           set_option(),
           json_option(),
           {"--junit", "FILE", "Write a JUnit XML suite for each baseline"}},
          do_check};
}

}  // namespace switchbench::testbench
