#pragma once

#include <vector>

#include <switchbench/testbench/design.hpp>

#include "common/configuration.hpp"

namespace switchbench::testbench {

/// One for each fabrics/NAME/NAME_kind.cpp, which defines `FabricKind NAME_kind()`.
std::vector<FabricKind> built_in_kinds();

// The fabrics that can be a stage of another, or be named by `[like]`.
using Configure = std::unique_ptr<Design> (*)(const Section&, const models::FabricConfig&);
std::unique_ptr<Design> configure_multicast_switch(const Section& section,
                                                   const models::FabricConfig& config);
std::unique_ptr<Design> configure_copy_network(const Section& section, const models::FabricConfig& config);
std::unique_ptr<Design> configure_crossbar(const Section& section, const models::FabricConfig& config);
std::unique_ptr<Design> configure_crosspoint(const Section& section, const models::FabricConfig& config);
std::unique_ptr<Design> configure_output_buffered(const Section& section, const models::FabricConfig& config);
std::unique_ptr<Design> configure_shared_memory(const Section& section, const models::FabricConfig& config);

/// The one that `fabric.kind` names.
const FabricKind& read_kind(Scenario& scenario, const std::vector<FabricKind>& kinds);

/// `own_kinds`, and the built-in ones that they do not replace.
std::vector<FabricKind> all_kinds(const std::vector<FabricKind>& own_kinds);

}  // namespace switchbench::testbench
