#pragma once

#include "monitors/ledger.hpp"
#include "scoreboard/run_status.hpp"
#include "statistics/history.hpp"
#include "statistics/paired.hpp"

namespace switchbench::testbench {

/// The figures of a run and of its twin, in the same batches. The twin is the fabric that `[like]` names, run
/// on the same packets.
struct Pairing {
  std::vector<BatchedFigure> own;
  std::vector<BatchedFigure> twin;
  std::string trouble = {};  ///< Why the two cannot be compared, if they cannot.

  /// Adds another replication.
  void append(const Pairing& more);
};

/// The figures to compare: delay, its 99th percentile, loss and throughput; overall, by input and by class.
[[nodiscard]] std::vector<BatchedFigure> compared_figures(const Ledger& ledger, const History& history,
                                                          std::size_t parts);

/// Adds the twin to a result that has been scored. With `within`, the differences count in its verdict.
void compare_with_twin(Result& result, const Pairing& pairing, std::optional<double> within,
                       const RunStatus& run_status, bool slotted);

}  // namespace switchbench::testbench
