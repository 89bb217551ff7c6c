#pragma once

#include <deque>
#include <functional>
#include <vector>

#include <switchbench/testbench/instruments.hpp>

#include "statistics/delay_histogram.hpp"

namespace switchbench::testbench {

/// The running totals at the batch boundaries of the measurement window. Merging neighbouring batches
/// keeps its size independent of the run's length.
class History {
 public:
  /// How many groups of batches an interval is computed from.
  static constexpr std::size_t groups = 32;
  /// The fewest batches on which a window is judged. At twice as many, they are merged in pairs.
  static constexpr std::size_t least_batches = 4 * groups;

  /// What happened between two marks.
  struct Batch {
    Slots slots;
    std::int64_t growth = 0;
    std::vector<Sums> sums;
    std::vector<DelayHistogram::Counts> delays;
  };

  enum class Step : std::uint8_t { mark, discard, merge_pairs };
  /// If set, is called on each `mark`, `discard` and `merge_pairs`, with the slot or the number of batches.
  std::function<void(Step, std::uint64_t)> on_step;

  /// Opens the window at slot 0. The metrics, the histograms and any counters outlive the history.
  History(const std::vector<Metric>& metrics, std::vector<const DelayHistogram*> histograms,
          const std::vector<std::uint64_t>* counters = nullptr);

  /// Ends a batch, with `backlog` packets in flight.
  void mark(Slots slot, std::uint64_t backlog);
  /// Adds a batch of another run of the same metrics.
  void append(const Batch& batch);
  /// Moves the window's start past its first batches.
  void discard(std::size_t batches);
  /// Halves an even number of batches.
  void merge_pairs();

  [[nodiscard]] std::size_t batches() const { return marks_.size() - 1; }
  [[nodiscard]] Slots start() const { return marks_.front().slot; }
  [[nodiscard]] Slots length() const { return marks_.back().slot - start(); }
  /// Packets in flight at the window's end.
  [[nodiscard]] std::uint64_t backlog() const { return static_cast<std::uint64_t>(marks_.back().backlog); }

  /// The window cut into `parts`, or into its batches if they are fewer.
  [[nodiscard]] std::vector<Sums> series(std::size_t metric, std::size_t parts = groups) const;
  [[nodiscard]] std::vector<Batch> all_series(std::size_t parts) const;
  /// The backlog's change, with slots as the count.
  [[nodiscard]] std::vector<Sums> growth() const;
  [[nodiscard]] std::vector<DelayHistogram::Counts> delays(std::size_t histogram,
                                                           std::size_t parts = groups) const;
  /// What each counter gained a slot. Empty without counters or slots, and once a batch has been appended.
  [[nodiscard]] std::vector<double> rates() const;

 private:
  struct Mark {
    Slots slot;
    std::int64_t backlog = 0;
    std::vector<Sums> totals;
    std::vector<DelayHistogram::Counts> delays;
    std::vector<std::uint64_t> counters = {};
  };

  template <class Difference>
  auto cut(std::size_t parts, Difference difference) const;

  const std::vector<Metric>& metrics_;
  std::vector<const DelayHistogram*> histograms_;
  const std::vector<std::uint64_t>* counters_;
  std::deque<Mark> marks_;
};

}  // namespace switchbench::testbench
