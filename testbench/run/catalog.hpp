#pragma once

#include <vector>

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// One for each fabrics/NAME/NAME_kind.cpp, which defines `FabricKind NAME_kind()`.
std::vector<FabricKind> built_in_kinds();

}  // namespace switchbench::testbench
