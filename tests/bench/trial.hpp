#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bench/subject.hpp"

namespace switchbench::bench {

/// Stands for a figure that was not measured, and spreads to whatever is computed from it.
inline constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

/// At 32 ports, enough to fill the bounded history of batch means, which grows until then.
inline constexpr std::uint64_t memory_slots = 270'000;

/// A subject at one size. A short and a long run have the same start-up, theory and report, so the difference
/// between them is the cost of the extra packets alone.
class Trial {
 public:
  Trial(Subject subject, unsigned ports) : subject_(std::move(subject)), ports_(ports) {}

  /// Makes both runs once more, and keeps the quickest of each: noise only ever adds time. The first call
  /// lengthens the long run until its extra packets take about `seconds`.
  void repeat(const Workspace& workspace, double seconds);
  /// Makes runs of `memory_slots` and of ten times as many, for their memory.
  void run_for_memory(const Workspace& workspace);

  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] unsigned ports() const { return ports_; }
  [[nodiscard]] std::string name() const { return subject_.name + "/" + std::to_string(ports_); }
  /// Why a run failed, after which nothing counts as measured; otherwise empty.
  [[nodiscard]] const std::string& error() const { return error_; }
  [[nodiscard]] bool measured() const { return long_slots_ != 0 && error_.empty(); }
  [[nodiscard]] const Run& long_run() const { return long_; }

  /// Delivered packets a CPU-second, start-up excluded.
  [[nodiscard]] double rate() const {
    return measured() && extra_cpu() > 0 ? (long_.packets - short_.packets) / extra_cpu() : unmeasured;
  }
  /// CPU-seconds a slot, start-up excluded.
  [[nodiscard]] double slot_time() const {
    return measured() && extra_cpu() > 0 ? extra_cpu() / static_cast<double>(long_slots_ - short_slots)
                                         : unmeasured;
  }
  /// CPU-seconds of a run with no packets.
  [[nodiscard]] double start_up() const { return std::max(short_.usage.cpu - short_.packets / rate(), 0.0); }
  [[nodiscard]] double memory() const { return measured() ? long_.usage.memory : unmeasured; }
  [[nodiscard]] double base_memory() const { return base_memory_; }
  [[nodiscard]] double tenfold_memory() const { return tenfold_memory_; }

 private:
  /// Enough for a full set of batches, so that the statistics cost as much as in a long run.
  static constexpr std::uint64_t short_slots = 256;

  [[nodiscard]] double extra_cpu() const { return long_.usage.cpu - short_.usage.cpu; }
  void choose_length(const Workspace& workspace, double seconds);
  void attempt(const std::function<void()>& runs);

  Subject subject_;
  unsigned ports_;
  std::uint64_t long_slots_ = 0;
  Run short_;
  Run long_;
  double base_memory_ = unmeasured;
  double tenfold_memory_ = unmeasured;
  std::string error_;
};

using Trials = std::vector<Trial>;

/// A trial with no figures if there is none of that name and size.
[[nodiscard]] const Trial& find(const Trials& trials, const std::string& name, unsigned ports);

}  // namespace switchbench::bench
