#include "sweep/slurm.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <list>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "files/output_file.hpp"
#include "files/process.hpp"
#include "toml/words.hpp"

// A submission is a folder slurm/N with the script job.sh, the list `points`, sbatch's answer `job-id`, a log
// for each task, and ID.invalid or ID.crashed with the cause for each point that gave no result.

namespace switchbench::testbench {
namespace {

namespace fs = std::filesystem;
using Kind = ChildOutcome::Kind;
using std::chrono::milliseconds;

constexpr std::size_t default_array_limit = 1001;

std::string contents(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

fs::path failure_file(const fs::path& submission, const Job& job, Kind kind) {
  return submission / (job.id + (kind == Kind::bad_input ? ".invalid" : ".crashed"));
}

std::size_t count_submissions(const SweepFolder& folder) {
  std::size_t count = 0;
  while (fs::exists(folder.slurm() / std::to_string(count + 1))) ++count;
  return count;
}

/// `command` for the submission's job, which sbatch gave as "ID" or "ID;CLUSTER". Empty if there is no job.
Arguments about_job(const fs::path& submission, Arguments command) {
  const std::string answer(trimmed(contents(submission / "job-id")));
  const std::string last_line = answer.substr(answer.rfind('\n') + 1);
  const std::size_t semicolon = last_line.find(';');
  const std::string id = last_line.substr(0, semicolon);
  if (id.empty() || id.find_first_not_of("0123456789") != std::string::npos) return {};
  command.push_back(id);
  if (semicolon != std::string::npos)
    command.insert(command.begin() + 1, "--clusters=" + last_line.substr(semicolon + 1));
  return command;
}

/// The most tasks that an array may have; 0 if the cluster has no arrays.
std::size_t array_limit() {
  const std::string config = ask({"scontrol", "show", "config"}).text;
  std::optional<std::size_t> limit;
  for (const char* name : {"MaxArraySize", "max_array_tasks"}) {
    const std::size_t equals = config.find('=', config.find(name));
    if (equals == std::string::npos) continue;
    const std::size_t value = std::strtoul(config.c_str() + equals + 1, nullptr, 10);
    limit = std::min(value, limit.value_or(value));
  }
  return limit.value_or(default_array_limit);
}

/// Fields end in a zero byte, which TOML cannot hold.
void write_jobs(const fs::path& submission, const std::vector<Job>& jobs) {
  std::string text;
  for (const Job& job : jobs) {
    const std::string mode = job.replication   ? std::to_string(*job.replication)
                             : job.theory_only ? "predict"
                                               : "run";
    for (const std::string& field : {job.id, mode, job.toml}) {
      text += field + '\0';
    }
  }
  write_file(submission / "points", text);
}

std::vector<Job> read_jobs(const fs::path& submission, std::size_t first, std::size_t stride) {
  std::ifstream file(submission / "points", std::ios::binary);
  if (!file) throw InputError(submission.string() + ": no sweep has left points for Slurm here");
  const auto field = [&] {
    std::string text;
    std::getline(file, text, '\0');
    return text;
  };
  std::vector<Job> jobs;
  for (std::size_t index = 0; file.peek() != EOF; ++index) {
    const std::array<std::string, 3> fields{field(), field(), field()};
    Job job{fields[0], fields[1] == "predict", fields[2]};
    if (!job.theory_only && fields[1] != "run") job.replication = std::stoul(fields[1]);
    if (index % stride == first) jobs.push_back(std::move(job));
  }
  return jobs;
}

/// In a log's path Slurm expands "%", unless the path has a backslash; then the tasks share one log.
std::string log_pattern(const std::string& folder) {
  const char special = folder.find('\\') == std::string::npos ? '%' : '\\';
  std::string pattern;
  for (const char letter : folder) pattern.append(letter == special ? 2 : 1, letter);
  return pattern + (special == '%' ? "/task-%a.log" : "/tasks.log");
}

/// Writes the submission's files, and returns the command that submits it.
Arguments prepare(const fs::path& submission, const std::vector<Job>& jobs, const SlurmOptions& options) {
  const std::size_t limit = array_limit();
  const std::size_t tasks =
      std::max<std::size_t>(std::min({jobs.size(), limit, options.tasks.value_or(limit)}), 1);
  fs::create_directories(submission);
  write_jobs(submission, jobs);
  const Arguments worker = {fs::read_symlink("/proc/self/exe"), "task", submission, std::to_string(tasks)};
  write_file(submission / "job.sh",
             fmt::format("#!/bin/sh\nexec {} \"${{SLURM_ARRAY_TASK_ID:-0}}\"\n", shell_line(worker)));
  Arguments command = {"sbatch", "--job-name=switchbench", "--open-mode=append",
                       "--output=" + log_pattern(submission)};
  command.insert(command.end(), options.sbatch.begin(), options.sbatch.end());
  if (limit != 0) {
    command.push_back(fmt::format("--array=0-{}{}", tasks - 1,
                                  options.at_a_time ? "%" + std::to_string(*options.at_a_time) : ""));
  }
  command.insert(command.end(), {"--parsable", "--wait", submission / "job.sh"});
  return command;
}

std::optional<ChildOutcome> look_for(const Job& job, const fs::path& folder, const fs::path& submission) {
  if (fs::exists(folder / point_file(job.id))) return ChildOutcome{Kind::returned, {}};
  for (const Kind kind : {Kind::bad_input, Kind::crashed}) {
    const fs::path file = failure_file(submission, job, kind);
    if (fs::exists(file)) return ChildOutcome{kind, contents(file)};
  }
  return std::nullopt;
}

/// Returns false as soon as `keep_going` does.
bool rest(milliseconds time, const std::function<bool()>& keep_going) {
  constexpr milliseconds nap(50);
  for (; time.count() > 0 && keep_going(); time -= nap) std::this_thread::sleep_for(nap);
  return keep_going();
}

/// The interruption may come before sbatch has answered, and then the answer is worth a short wait.
void cancel(const fs::path& submission, Subprocess& sbatch) {
  rest(milliseconds(5000), [&] { return about_job(submission, {"scancel"}).empty() && !sbatch.status(); });
  const Arguments command = about_job(submission, {"scancel"});
  if (command.empty() && sbatch.status()) return;  // nothing was submitted
  const Reply reply = command.empty() ? Reply{1, "sbatch gave no job number"} : ask(command);
  if (reply.status == 0) return;
  fmt::print(stderr, "The Slurm job was not cancelled ({}). `squeue --me` lists it, and scancel ends it.\n",
             trimmed(reply.text));
}

/// Removes --quiet or -Q, which would hide the job number that cancelling and resuming need.
std::string without_quiet(std::string option) {
  if (option.size() >= 5 && std::string_view("--quiet").substr(0, option.size()) == option) return "";
  if (option.find_first_not_of("HOQsvW", 1) != std::string::npos) return option;  // not only switches
  option.erase(std::remove(option.begin(), option.end(), 'Q'), option.end());
  return option == "-" ? "" : option;
}

enum class JobState { queued, gone, unknown };

/// If squeue cannot say, `why` gets its complaint.
JobState state_of(const fs::path& submission, const Arguments& query, std::string& why) {
  const Reply reply = ask(query);
  // Job numbers are reused, so the script must be ours too.
  if (reply.text.find(submission / "job.sh") != std::string::npos) return JobState::queued;
  // Slurm forgets a job some minutes after its end, and a folder may have been copied to a machine without
  // it.
  const bool gone = reply.status == 0 || reply.status == Subprocess::not_found ||
                    reply.text.find("Invalid job id") != std::string::npos;
  why = trimmed(reply.text);
  return gone ? JobState::gone : JobState::unknown;
}

}  // namespace

std::vector<std::string> sbatch_arguments(const std::vector<std::string>& options) {
  Arguments arguments;
  for (const std::string& given : options) {
    const std::string option(trimmed(given));
    const std::size_t end = option.find_first_of("= ");
    const std::string name = option.substr(0, end);
    if (name.size() < 2 || name[0] != '-' || name == "--")
      throw InputError("--sbatch " + given + ": expected one option of sbatch, such as --sbatch=--time=30");
    if (name == "--array" || name.rfind("-a", 0) == 0 || name == "--wrap")
      throw InputError("--sbatch " + given +
                       ": the sweep makes the array and its script; see --tasks and --jobs");
    const bool spaced = end != std::string::npos && option[end] == ' ';
    if (const std::string kept = without_quiet(spaced ? name : option); !kept.empty())
      arguments.push_back(kept);
    if (spaced) arguments.emplace_back(trimmed(option.substr(end)));
  }
  return arguments;
}

void await_earlier_array(const SweepFolder& folder, const std::function<bool()>& keep_going) {
  const fs::path submission =
      fs::canonical(folder.path()) / "slurm" / std::to_string(count_submissions(folder));
  const Arguments query = about_job(submission, {"squeue", "--all", "--noheader", "--format=%o", "--jobs"});
  if (query.empty()) return;
  constexpr int most_failures = 3;  // in a row
  constexpr milliseconds longest_pause(30'000);
  int failures = 0;
  bool announced = false;
  for (milliseconds pause(500);; pause = std::min(pause * 3 / 2, longest_pause)) {
    std::string why;
    const JobState state = state_of(submission, query, why);
    if (state == JobState::gone) return;
    failures = state == JobState::unknown ? failures + 1 : 0;
    if (failures == most_failures) {
      throw InputError(fmt::format(
          "{}: squeue cannot say whether Slurm job {} of an earlier sweep is still running ({}). Try again "
          "later, or remove this file if you know that the job has ended",
          (submission / "job-id").string(), query.back(), why));
    }
    if (state == JobState::queued && !std::exchange(announced, true)) {
      fmt::print(stderr, "Waiting for Slurm job {} of an earlier sweep in this folder; scancel ends it.\n",
                 query.back());
    }
    if (!rest(pause, keep_going)) return;
  }
}

void run_on_slurm(const Batch& batch, const SweepFolder& folder, const SlurmOptions& options) {
  if (batch.jobs.empty()) return;
  const fs::path submission =
      fs::canonical(folder.path()) / "slurm" / std::to_string(count_submissions(folder) + 1);
  Subprocess sbatch(prepare(submission, batch.jobs, options), submission / "job-id");
  std::list<Job> waiting(batch.jobs.begin(), batch.jobs.end());
  for (bool ended = false; !ended && !waiting.empty();) {
    // A shared file system is asked less often about more files.
    if (!rest(milliseconds(100 + waiting.size()), batch.keep_going)) return cancel(submission, sbatch);
    ended = sbatch.status().has_value();
    waiting.remove_if([&](const Job& job) {
      const std::optional<ChildOutcome> outcome = look_for(job, batch.folder, submission);
      if (outcome) batch.on_done(job, *outcome);
      return outcome.has_value();
    });
  }
  if (waiting.size() == batch.jobs.size() && about_job(submission, {"squeue"}).empty()) {
    throw InputError(sbatch.status() == Subprocess::not_found
                         ? "--slurm: cannot run sbatch; is Slurm installed, and on the PATH?"
                         : "--slurm: sbatch did not accept the job");
  }
  for (const Job& job : waiting) {
    batch.on_done(job, {Kind::crashed, "its Slurm task ended without a result; the logs are in slurm/" +
                                           submission.filename().string()});
  }
}

std::vector<std::string> replicate_on_slurm(const Plan& plan, const SweepFolder& folder,
                                            const SlurmOptions& options,
                                            const std::function<bool()>& keep_going) {
  const std::vector<Job> jobs = replication_jobs(plan);
  const auto file_of = [&](const Job& job) { return folder.path() / point_file(job.id); };
  fs::create_directories(file_of(jobs.front()).parent_path());
  await_earlier_array(folder, keep_going);
  std::optional<std::pair<std::size_t, ChildOutcome>> failure;
  Batch batch{folder.path(),
              {},
              [&](const Job& job, const ChildOutcome& ended) {
                if (ended.kind != Kind::returned && !failure) failure = {*job.replication, ended};
              },
              keep_going};
  std::copy_if(jobs.begin(), jobs.end(), std::back_inserter(batch.jobs),
               [&](const Job& job) { return !fs::exists(file_of(job)); });
  if (keep_going()) run_on_slurm(batch, folder, options);
  if (failure)
    static_cast<void>(failure->second.returned(fmt::format("replication {}: ", failure->first + 1)));
  std::vector<std::string> replications;
  for (const Job& job : jobs) replications.push_back(contents(file_of(job)));
  return replications;
}

bool run_slurm_task(const fs::path& submission, std::size_t task, std::size_t tasks,
                    const std::vector<FabricKind>& kinds) {
  bool all_returned = true;
  Batch batch{submission / ".." / "..", read_jobs(submission, task, tasks), {}, {}};
  // Slurm starts a task again after a node fails, and then some of its points are done.
  const auto is_done = [&](const Job& job) { return fs::exists(batch.folder / point_file(job.id)); };
  batch.jobs.erase(std::remove_if(batch.jobs.begin(), batch.jobs.end(), is_done), batch.jobs.end());
  batch.on_done = [&](const Job& job, const ChildOutcome& ended) {
    if (ended.kind == Kind::returned) return;
    all_returned = false;
    write_file(failure_file(submission, job, ended.kind), ended.text);
  };
  run_here(batch, 1, kinds);
  return all_returned;
}

}  // namespace switchbench::testbench
