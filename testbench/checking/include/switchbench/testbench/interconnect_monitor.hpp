#pragma once

#include <filesystem>
#include <memory>

#include <switchbench/models/interconnect.hpp>
#include <switchbench/testbench/scoreboard.hpp>

namespace switchbench::testbench {

/// Measures what passes an interconnect. Its result has `latency_ns`, `latency_ns_p99` and `throughput_gbps`;
/// the first and the last also by initiator, as ports, and by target, as in "target2.latency_ns". Latency is
/// from a request's start until its response is back, the target's own time included.
class InterconnectMonitor {
 public:
  struct Setup {
    Slots warmup = {};  ///< Beats that are left out of the figures.
    /// If given, each request is written there as a row that `traffic.file` replays.
    std::filesystem::path trace = {};
  };

  /// Make it during elaboration. Throws InputError if the trace cannot be written.
  InterconnectMonitor(models::InterconnectBase& interconnect, const Setup& setup);
  ~InterconnectMonitor();

  /// All that has passed so far, held against the `limits`. It also brings the trace up to date.
  [[nodiscard]] Result result(const std::vector<Expectation>& limits = {});

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace switchbench::testbench
