#pragma once

#include <switchbench/testbench/load.hpp>

#include "common/catalog.hpp"
#include "run/run.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {

/// Runs a switch that is not quite the one that its scenario promises, and returns the check that fails.
/// It simulates in this process, so a test can call it once.
inline std::string breach_of(const Words& settings, const std::function<void(models::FabricConfig&)>& in_core,
                             const std::function<void(models::LinkConfig&)>& in_links) {
  std::vector<testbench::FabricKind> kinds = testbench::built_in_kinds();
  for (testbench::FabricKind& kind : kinds) {
    kind.configure = [in_core, configure = kind.configure](testbench::Scenario& scenario,
                                                           models::FabricConfig config) {
      if (in_core) in_core(config);
      return configure(scenario, config);
    };
  }
  testbench::Scenario scenario("test", {});
  for (const std::string& setting : settings) apply_override(scenario, setting);
  const testbench::Plan plan = make_plan(scenario, kinds);
  if (in_links) in_links(plan.links->config);
  for (const testbench::Check& check : testbench::simulate(plan).checks) {
    if (check.verdict == testbench::Verdict::fail) return check.name + ": " + check.detail;
  }
  return "none";
}

}  // namespace switchbench::test
