#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace switchbench::testbench {
struct FabricKind;
}

/// Runs the whole program in a child process, so that one test can simulate several times.
namespace switchbench::test {

using Words = std::vector<std::string>;

struct Outcome {
  int status = -1;  ///< The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
  long peak_kib = 0;
};

struct Launch {
  const std::vector<testbench::FabricKind>* own_kinds = nullptr;
  std::function<void(int pid)> while_running = {};
};

/// `switchbench ARGUMENTS`.
Outcome run_program(const Words& arguments, const Launch& launch = {});

/// A result's JSON, read by JSON pointers such as "/ports/31/measured/delay/value".
class Report {
 public:
  explicit Report(Outcome run);

  Outcome outcome;

  [[nodiscard]] bool has(const std::string& pointer) const;
  [[nodiscard]] double number(const std::string& pointer) const;
  [[nodiscard]] std::string text(const std::string& pointer) const;

  [[nodiscard]] std::string verdict() const { return text("/verdict"); }
  /// `port` is an input, or -1 for the whole fabric.
  [[nodiscard]] double measured(const std::string& metric, int port = -1) const;
  [[nodiscard]] double half_width(const std::string& metric, int port = -1) const;
  [[nodiscard]] double predicted(const std::string& metric, const std::string& model, int port = -1) const;
  /// "VERDICT: DETAIL" of the check of that name, or "" if there is none.
  [[nodiscard]] std::string check(const std::string& name) const;

 private:
  struct Document;
  std::shared_ptr<Document> document_;
};

/// `switchbench COMMAND SCENARIO --set ... --json -`, with the full table. Throws if that prints no JSON.
Report report_of(const std::string& command, const std::string& scenario, const Words& settings = {},
                 const Launch& launch = {});

/// Runs, or predicts, the scenario that the KEY=VALUE settings make on their own.
Report simulate(const Words& settings, const Launch& launch = {});
Report predict(const Words& settings);

Words operator+(Words first, const Words& second);

/// A folder that is removed with this object.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

}  // namespace switchbench::test
