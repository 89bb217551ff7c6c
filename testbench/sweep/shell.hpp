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

/// What a program prints, whether or not it succeeds. Its errors are discarded.
[[nodiscard]] std::string output_of(const Arguments& command);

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
