#pragma once

#include <string>
#include <utility>
#include <vector>

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/fabric.hpp>

#include "monitors/tallies.hpp"
#include "sources/flow_source.hpp"

namespace switchbench::testbench {

/// What the ledger keeps for a run with flows: how long they took.
class FlowBooks {
 public:
  struct Setup {
    FlowSource* source = nullptr;
    analytic::services::Framing framing = {};  ///< The links', if there are any.
    std::size_t classes = 1;
    double cycle_ns = 1;
  };

  /// The names of the metrics that a scenario may come to have.
  [[nodiscard]] static std::vector<std::string> metric_names();

  /// `stages` are the architecture of the fabric's core, if it has one.
  FlowBooks(const models::Fabric& fabric, const std::vector<analytic::Architecture>& stages,
            const Setup& setup);
  FlowBooks(const FlowBooks&) = delete;
  FlowBooks& operator=(const FlowBooks&) = delete;

  /// They refer to this object.
  void add_metrics(std::vector<Metric>& metrics) const;
  /// Each with the name of the mean that it is the distribution of.
  [[nodiscard]] std::vector<std::pair<std::string, const DelayHistogram*>> distributions() const;

 private:
  /// Of everything, or of a class.
  struct Tally {
    std::string prefix;  ///< Of its metrics' names.
    Sums completion = {};
    double incomplete = 0;
    DelayHistogram completions = {};
  };

  void complete(const FlowSource::Completion& flow);

  Ticks slot_;
  Ticks pipeline_;
  double slot_ns_;
  double pipeline_ns_;
  std::vector<Tally> tallies_;  // of everything, and then by class if there are several
};

}  // namespace switchbench::testbench
