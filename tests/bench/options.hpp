#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace switchbench::bench {

struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Options {
  std::string program = SWITCHBENCH_PROGRAM;
  std::optional<std::string> earlier;
  std::optional<std::string> sim;
  std::optional<std::string> booksim;
  std::optional<std::string> cnsim;
  std::optional<std::string> only;
  int repeats = 3;
  double seconds = 0.2;  ///< CPU time for the packets of one run.

  /// Whether `only` lets the case of this name run.
  [[nodiscard]] bool selects(const std::string& name) const;
};

/// Nothing if it printed the help. Throws UsageError.
[[nodiscard]] std::optional<Options> parse_options(int argc, char** argv);

}  // namespace switchbench::bench
