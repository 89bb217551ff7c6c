#pragma once

#include "scoreboard/observation.hpp"
#include "scoreboard/run_status.hpp"

namespace switchbench::testbench {

/// Whether a window's intervals can be relied on, and are narrow enough.
struct Assessment {
  std::string doubt;  ///< Why they cannot be relied on; empty if they can.
  bool settled = true;
  bool needs_samples = false;  ///< The doubt is one that pooling with other runs may remove.
  double precision = 0;        ///< Relative half-width of the leading metric.
  Slots needed;                ///< About how long a window would do.
};

[[nodiscard]] Assessment assess(const Ledger& ledger, const History& history, const Sampling& sampling);

/// The status of a run that ended as planned. If it was too short, the note ends with `remedy`, such as "set
/// run.slots".
[[nodiscard]] RunStatus status_of(const Assessment& assessment, const Sampling& sampling,
                                  const std::string& remedy);

}  // namespace switchbench::testbench
