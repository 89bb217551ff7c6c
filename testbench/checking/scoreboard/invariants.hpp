#pragma once

#include <map>

#include <switchbench/testbench/result.hpp>

#include "monitors/ledger.hpp"

namespace switchbench::testbench {

/// What stands around the fabric, and how the simulation went.
struct Environment {
  /// Copies that wait at the fabric's inputs, less any that the ledger has seen leave but the fabric still
  /// counts.
  std::int64_t waiting_copies = 0;
  /// The SystemC error that ended the simulation: the name of its check, and its message.
  std::optional<std::pair<std::string, std::string>> fault = {};
  std::vector<FabricCheck> checks = {};
  bool slow_sinks = false;
};

/// Whether a rule has been broken, so that going on would measure nonsense.
[[nodiscard]] bool has_failed(const Ledger& ledger, const Environment& environment);

/// For a fabric in which nothing more will happen.
[[nodiscard]] Check check_watchdog(const Ledger& ledger);

/// The checks that hold for every fabric and need no theory, then the fabric's own. Those that need an
/// empty fabric are made only if `drained`.
[[nodiscard]] std::vector<Check> check_invariants(const Ledger& ledger, const Environment& environment,
                                                  bool drained);

}  // namespace switchbench::testbench
