#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace switchbench::testbench {

/// How a task in a child process ended.
struct ChildOutcome {
  enum class Kind {
    returned,   ///< `text` is what it returned.
    bad_input,  ///< `text` is the message of the InputError that it threw.
    crashed,    ///< `text` names the signal, the exit status or the exception.
  };

  Kind kind = Kind::crashed;
  std::string text;

  /// `text`, if the task returned. Otherwise throws InputError, or std::runtime_error with `place` before the
  /// cause.
  [[nodiscard]] const std::string& returned(const std::string& place = {}) const;
};

/// Tasks 0 to `count` - 1, each for a process of its own, because SystemC elaborates once a process.
struct ChildTasks {
  std::size_t count = 0;
  std::size_t jobs = 1;                         ///< The most that run at a time.
  std::function<std::string(std::size_t)> run;  ///< Called in the child.
  /// Called in the parent, in the order in which the tasks end.
  std::function<void(std::size_t, const ChildOutcome&)> on_done;
  /// If given, asked after any signal and at least ten times a second; false kills the running tasks.
  std::function<bool()> keep_going = {};
};

/// Starts the tasks in order, and returns whether all of them ended. The caller must not have elaborated.
/// No child outlives the call or the calling process. Children ignore Ctrl-C and leave it to the parent,
/// which can catch it with an InterruptGuard that `keep_going` consults.
bool run_in_children(const ChildTasks& tasks);

/// Runs one task in a child process, and waits for it.
[[nodiscard]] ChildOutcome run_in_child(const std::function<std::string()>& task);

/// A task that runs in a child process alongside the caller, and receives numbers from it. The caller must
/// not have elaborated when it makes one. Destroying it kills the process.
class Companion {
 public:
  /// Called by the task. Waits for the next number given to `tell`, and returns it.
  using Listen = std::function<std::uint64_t()>;

  explicit Companion(const std::function<std::string(const Listen&)>& task);
  ~Companion();
  Companion(const Companion&) = delete;
  Companion& operator=(const Companion&) = delete;

  /// Does nothing if the task has ended.
  void tell(std::uint64_t number) const;
  /// Waits for the task to end. Returns nothing if `keep_going`, which is polled, returns false first.
  [[nodiscard]] std::optional<ChildOutcome> finish(const std::function<bool()>& keep_going);

 private:
  struct Process;
  std::unique_ptr<Process> process_;
};

/// The cores that this process may use.
[[nodiscard]] std::size_t usable_cores();

}  // namespace switchbench::testbench
