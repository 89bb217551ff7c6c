#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/testbench/design.hpp>

#include "keys/ignored.hpp"

namespace switchbench::testbench {

/// The keys that belong to no one fabric.
[[nodiscard]] std::vector<Key> common_keys();

/// The keys that may name files or folders, a node's too, less those to which `scenario` gives a built-in
/// name, such as "torus".
[[nodiscard]] std::set<std::string> file_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds);

/// The metrics that every fabric has.
[[nodiscard]] std::vector<std::string> common_metrics();

/// Throws for the first key that no fabric or traffic knows, with the nearest that one does.
void reject_unknown_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds);

/// Throws UnusedKey for the first key that was not read, because the chosen fabric and traffic have no use
/// for it.
void reject_unused_keys(const Scenario& scenario, const std::vector<FabricKind>& kinds);

}  // namespace switchbench::testbench
