#pragma once

#include <string>
#include <utility>
#include <vector>

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/fabric.hpp>

#include "monitors/lone_flow.hpp"
#include "monitors/tallies.hpp"
#include "sources/flow_source.hpp"

namespace switchbench::testbench {

/// Measures flows: their completion times, and their slowdown against the time that each would take alone.
class FlowMetrics {
 public:
  struct Setup {
    FlowSource* source = nullptr;
    analytic::services::Framing framing = {};  ///< The links', if there are any.
    std::size_t classes = 1;
    double cycle_ns = 1;
    std::int64_t cable = 0;  ///< The ticks of cable delay that the pipeline leaves out.
    /// Whether a lone flow's time is known. In a network it depends on the route.
    bool has_slowdown = true;
  };

  /// The flows within a range of sizes. Their metrics, `prefix` + "slowdown" and "lossy", are reported only
  /// in the table of slowdown by size.
  struct SizeBin {
    Range<std::uint64_t> sizes;
    std::string prefix;
  };

  /// Whether a metric is a SizeBin's.
  [[nodiscard]] static bool is_by_size(const std::string& metric);
  /// The name of every metric that this class can report.
  [[nodiscard]] static std::vector<std::string> metric_names();

  /// `stages` are the architecture of the fabric's core, if it has one.
  FlowMetrics(const models::Fabric& fabric, const std::vector<analytic::Architecture>& stages,
              const Setup& setup);
  FlowMetrics(const FlowMetrics&) = delete;
  FlowMetrics& operator=(const FlowMetrics&) = delete;

  /// The metrics point to this object.
  void add_metrics(std::vector<Metric>& metrics) const;
  /// The histograms, each with the name of its mean's metric.
  [[nodiscard]] std::vector<std::pair<std::string, const DelayHistogram*>> distributions() const;
  /// In rising order.
  [[nodiscard]] const std::vector<SizeBin>& size_bins() const { return bins_; }

 private:
  struct Slowdowns {
    Sums sums = {};
    double lossy = 0;  ///< Flows that are left out, since they lost a packet.
    DelayHistogram histogram = {};
  };
  /// The totals of all flows, or of one class.
  struct Tally {
    std::string prefix;  ///< Of its metrics' names.
    Sums completion = {};
    double incomplete = 0;
    DelayHistogram completions = {};
    Slowdowns slowdowns = {};
  };

  void complete(const FlowSource::Completion& flow);
  void end(const FlowSource::FlowEnd& flow);

  Ticks slot_;
  Ticks pipeline_;
  bool has_slowdown_;
  std::int64_t cable_;
  double slot_ns_;
  double pipeline_ns_;
  std::vector<Tally> tallies_;  // of everything, and then by class if there are several
  LoneFlow lone_;
  std::vector<SizeBin> bins_;
  std::vector<Slowdowns> by_size_;
};

}  // namespace switchbench::testbench
