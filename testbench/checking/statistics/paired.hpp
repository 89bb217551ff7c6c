#pragma once

#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

/// A figure of a run, batch by batch: a mean or a frequency in `sums`, or a 99th percentile in `delays`.
struct BatchedFigure {
  std::string metric;
  std::optional<Port> port;
  Statistic statistic = Statistic::mean;
  std::vector<Sums> sums = {};
  std::vector<DelayHistogram::Counts> delays = {};

  /// Adds another run's batches.
  void append(const BatchedFigure& more);
};

/// One figure of two runs that had the same packets in each batch. What the traffic does to both cancels, so
/// their difference is known far better than either.
class PairedFigure {
 public:
  /// Nothing if either has no samples, or they are too few for an interval. `whole` says that delays are
  /// whole numbers.
  [[nodiscard]] static std::optional<PairedFigure> of(const BatchedFigure& own, const BatchedFigure& twin,
                                                      bool whole);

  /// The twin's value, as a run of its own would report it.
  [[nodiscard]] double twin() const { return reported_; }
  /// This run's value less the twin's. A percentile is interpolated for this, since a step of one slot may be
  /// large beside the difference.
  [[nodiscard]] Estimate difference() const { return against(1); }
  /// The same as a share of the twin's; infinite if that is 0 and they differ.
  [[nodiscard]] Range<double> relative_interval() const;

  /// `fail` if it is shown to differ by more than that share of the twin's, at that risk of a false alarm;
  /// `pass` if its 95% interval lies within the share.
  [[nodiscard]] Verdict judge(double share, double risk) const;

 private:
  /// A figure of all the batches, and with each left out in turn.
  struct Jackknife {
    double whole = 0;
    std::vector<double> without;
  };

  /// This run's value less `factor` times the twin's.
  [[nodiscard]] Estimate against(double factor) const;

  Jackknife own_;
  Jackknife twin_;
  double reported_ = 0;
  double unseen_ = 0;  // what a few rare episodes, which the batches need not show, could add to either
};

}  // namespace switchbench::testbench
