#pragma once

#include <vector>

#include "common/catalog.hpp"

namespace switchbench::test {

/// The built-in fabrics, with `implementation` in the place of its block's RTL.
inline std::vector<testbench::FabricKind> kinds_with(const rtl::Implementation& implementation) {
  std::vector<testbench::FabricKind> kinds = testbench::built_in_kinds();
  for (testbench::FabricKind& kind : kinds) {
    kind.configure = [&implementation, configure = kind.configure](testbench::Scenario& scenario,
                                                                   models::FabricConfig config) {
      config.rtl_implementations = {&implementation};
      return configure(scenario, config);
    };
  }
  return kinds;
}

}  // namespace switchbench::test
