#include "commands/conduct.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <unistd.h>

#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/result.hpp>

#include "commands/executor.hpp"
#include "commands/terminal.hpp"
#include "files/process.hpp"
#include "scoreboard/exit_status.hpp"
#include "sweep/csv.hpp"
#include "sweep/slurm.hpp"
#include "sweep/summary.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_points_named = 10;

void apply_options(Sweep& sweep, const Invocation& invocation) {
  sweep.theory_only = sweep.theory_only || invocation.has("--theory");
  for (const std::string& assignment : invocation.all("--set")) {
    const std::string key = canonical_key(trimmed(assignment.substr(0, assignment.find('='))));
    for (const Axis& axis : sweep.axes) {
      if (axis.key == key) throw InputError(fmt::format("--set {}: the sweep varies this key", assignment));
    }
    for (Scenario& scenario : sweep.scenarios) apply_override(scenario, assignment);
  }
}

std::string describe(const Study& study, const Point& point, const Outcome& outcome) {
  const Sweep& sweep = study.sweeps[point.sweep];
  std::string text = sweep.name.empty() ? point.scenario : sweep.name;
  for (std::size_t axis = 0; axis < sweep.axes.size(); ++axis) {
    text += fmt::format(" {}={}", sweep.axes[axis].key, point.values[axis]);
  }
  return text + ": " + outcome.verdict;
}

/// One sweep or study in its folder.
class Conductor {
 public:
  Conductor(const Study& study, std::vector<Point> points, const fs::path& folder)
      : study_(study), points_(std::move(points)), folder_(folder) {
    for (const Point& point : points_) {
      if (point.job) distinct_.emplace(point.job->id, &point);
    }
  }

  void compute(const Executor& executor, const std::vector<FabricKind>& kinds) {
    const InterruptGuard guard;
    ProgressBar bar;
    const auto keep_going = [&] {
      bar.update(static_cast<double>(outcomes_.size()) / static_cast<double>(distinct_.size()),
                 fmt::format("{} of {} points", outcomes_.size(), distinct_.size()));
      return !InterruptGuard::interrupted();
    };
    await_earlier_array(folder_, keep_going);
    Batch batch{folder_.path(), resume(),
                [this](const Job& job, const ChildOutcome& ended) { record(job, ended); }, keep_going};
    const auto invalid =
        std::find_if(points_.begin(), points_.end(), [](const Point& point) { return !point.job; });
    tell(fmt::format("{} points: {} done before, {} to compute\n", points_.size(), outcomes_.size(),
                     batch.jobs.size()));
    if (invalid != points_.end()) tell("Some are invalid and will be marked: " + invalid->note + "\n");
    if (!keep_going()) return;
    executor.slurm ? run_on_slurm(batch, folder_, *executor.slurm)
                   : run_here(batch, executor.processes, kinds);
  }

  /// Writes the table and the report, prints the tally, and returns the status of the worst point.
  [[nodiscard]] ExitStatus conclude(const std::string& command, Outputs& outputs) const {
    const bool has_table = outputs.write(folder_.csv(), to_csv(study_, points_, outcomes_));
    const bool has_report = outputs.write(folder_.report(), to_html(study_, points_, outcomes_, command));
    outputs.print(to_summary(study_, points_, outcomes_));
    std::map<std::string, std::size_t> tally;
    std::size_t marked = 0;
    for (const Point& point : points_) {
      const Outcome outcome = outcome_of(point, outcomes_);
      ++tally[outcome.verdict];
      if (outcome.verdict == "pass" || outcome.verdict == "pending" || ++marked > most_points_named) continue;
      outputs.print(fmt::format("  {}{}\n", describe(study_, point, outcome),
                                outcome.note.empty() ? "" : ". " + outcome.note));
    }
    if (marked > most_points_named) outputs.print(fmt::format("  and {} more\n", marked - most_points_named));
    std::string counts;
    for (const auto& [verdict, count] : tally)
      counts += fmt::format("{}{} {}", counts.empty() ? "" : ", ", count, verdict);
    outputs.print(counts + "\n");
    if (has_table && has_report)
      outputs.print(fmt::format("Wrote {} and {}\n", folder_.csv().string(), folder_.report().string()));
    if (tally.count("pending") != 0) outputs.print("Interrupted. The same command goes on from here.\n");
    if (tally.count("fail") + tally.count("crashed") != 0) return exit_fail;
    if (tally.count("invalid") != 0) return exit_bad_input;
    return tally.size() == tally.count("pass") ? exit_pass : exit_undecided;
  }

 private:
  [[nodiscard]] fs::path file_of(const Job& job) const { return folder_.path() / point_file(job.id); }

  /// Takes in what the folder holds, and returns the jobs that remain.
  std::vector<Job> resume() {
    std::set<std::string> ids;
    for (const auto& [id, point] : distinct_) ids.insert(id);
    folder_.select(ids);
    // If this sweep is killed, an earlier one's table must not pass for its own.
    fs::remove(folder_.csv());
    fs::remove(folder_.report());
    std::vector<Job> jobs;
    for (const Point& point : points_) {
      if (!point.job || distinct_.at(point.job->id) != &point) continue;
      if (std::optional<Outcome> outcome = read_outcome(file_of(*point.job), points_.size())) {
        outcomes_[point.job->id] = std::move(*outcome);
      } else {
        fs::remove(file_of(*point.job));
        jobs.push_back(*point.job);
      }
    }
    return jobs;
  }

  void record(const Job& job, const ChildOutcome& ended) {
    const Outcome& outcome = outcomes_[job.id] =
        ended.kind != ChildOutcome::Kind::returned
            ? failed_outcome(ended)
            : read_outcome(file_of(job), points_.size())
                  .value_or(failed_outcome({ChildOutcome::Kind::crashed, "its result cannot be read"}));
    if (::isatty(STDERR_FILENO) != 0) return;  // the bar shows it
    tell(fmt::format("[{}/{}] {}\n", outcomes_.size(), distinct_.size(),
                     describe(study_, *distinct_.at(job.id), outcome)));
  }

  const Study& study_;
  std::vector<Point> points_;
  std::map<std::string, const Point*> distinct_;  ///< By id, the first point that has it.
  SweepFolder folder_;
  Outcomes outcomes_;
};

}  // namespace

std::vector<Option> with_sweep_options(std::vector<Option> own) {
  own.insert(own.end(), {{"--out", "DIR", "The folder for results.csv, report.html and points/",
                          Option::Count::required},
                         {"--set", "KEY=VALUE", "Override a key at every point", Option::Count::any},
                         {"--theory", "", "Predict only; simulate nothing"}});
  for (const Option& option : executor_options("points")) own.push_back(option);
  return own;
}

int conduct(Study study, const Invocation& invocation, std::vector<std::string> command) {
  const Executor executor = read_executor(invocation);
  for (Sweep& sweep : study.sweeps) apply_options(sweep, invocation);
  for (const std::string& assignment : invocation.all("--set"))
    command.insert(command.end(), {"--set", assignment});
  if (invocation.has("--theory")) command.emplace_back("--theory");
  command.insert(command.end(), {"--out", "DIR"});
  try {
    Conductor conductor(study, expand(study, invocation.kinds), *invocation.one("--out"));
    conductor.compute(executor, invocation.kinds);
    return conductor.conclude("switchbench " + shell_line(command), invocation.outputs);
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("{}: {}", error.path1().string(), error.code().message()));
  }
}

}  // namespace switchbench::testbench
