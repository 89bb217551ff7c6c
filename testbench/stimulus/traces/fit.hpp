#pragma once

#include "traces/burstiness.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::testbench {

/// A trace's statistics. Times are in the trace's slots or seconds.
struct TraceFit {
  TraceFormat format = TraceFormat::csv;
  bool in_slots = false;
  std::vector<std::string> remarks;  ///< How the file was read.
  std::uint64_t packets = 0;
  std::optional<std::uint64_t> bytes;
  double duration = 0;
  double bin = 0;
  std::uint64_t bins = 0;
  Fitted rate;
  Fitted correlation;
  Fitted hurst;
  double decades = 0;

  [[nodiscard]] const char* unit() const { return in_slots ? "slots" : "s"; }
};

/// Streams the trace. A bin is by default 10 ms, or a slot of a CSV. Throws InputError.
[[nodiscard]] TraceFit fit_trace(const std::filesystem::path& path, std::optional<TraceFormat> format,
                                 std::optional<double> bin);

/// Synthetic traffic that stands in for a trace, with one bin as its slot.
struct Imitation {
  std::uint64_t inputs = 1;  ///< Independent ones that share the trace's packets.
  Settings traffic;
  std::vector<std::string> notes;
};

/// Needs a fit that has a rate.
[[nodiscard]] Imitation imitate(const TraceFit& fit);

}  // namespace switchbench::testbench
