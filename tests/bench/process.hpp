#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace switchbench::bench {

/// What a child process and the children that it waited for used.
struct Usage {
  double cpu = 0;     ///< Seconds, user and system.
  double wall = 0;    ///< Seconds.
  double memory = 0;  ///< Peak resident megabytes (10^6 bytes).
};

/// A temporary folder, removed with its contents, in which to run programs one at a time.
class Workspace {
 public:
  Workspace();
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }
  /// Returns the file's path.
  [[nodiscard]] std::string write(const std::string& name, const std::string& text) const;
  /// Throws, quoting the program's last words, unless it exits with one of `statuses`.
  [[nodiscard]] Usage run(std::vector<std::string> command, const std::vector<int>& statuses) const;
  /// The standard output and error of the last run.
  [[nodiscard]] std::string output() const;

 private:
  std::filesystem::path folder_;
};

}  // namespace switchbench::bench
