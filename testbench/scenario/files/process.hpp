#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <sys/types.h>

namespace switchbench::testbench {

using Arguments = std::vector<std::string>;

/// A line that a POSIX shell splits into exactly these words.
[[nodiscard]] std::string shell_line(const Arguments& words);

struct Reply {
  int status = 0;    ///< As a shell gives it.
  std::string text;  ///< Its output and its errors.
};

/// Runs a program to its end, with no shell between.
[[nodiscard]] Reply run_tool(Arguments command);

/// The same, but it does not get the environment variables that start with its own name, as
/// SQUEUE_STATES does, because those filter what it acts on.
[[nodiscard]] Reply ask(const Arguments& command);

/// Another program, which ends with this object or this process. Ctrl-C does not reach it.
class Subprocess {
 public:
  static constexpr int not_found = 127;

  /// Its standard output goes to the file `output`.
  Subprocess(Arguments command, const std::filesystem::path& output);
  ~Subprocess();
  Subprocess(const Subprocess&) = delete;
  Subprocess& operator=(const Subprocess&) = delete;

  /// Its exit status, once it has ended.
  std::optional<int> status();

 private:
  pid_t process_;
  std::optional<int> status_;
};

}  // namespace switchbench::testbench
