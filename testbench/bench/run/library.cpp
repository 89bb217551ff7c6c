#include <switchbench/testbench/run.hpp>

#include "common/catalog.hpp"
#include "run/archive.hpp"
#include "run/children.hpp"
#include "run/run.hpp"

namespace switchbench::testbench {

namespace {

Result in_child(const std::function<Result(const Plan&)>& work, const Scenario& scenario,
                const RunSetup& setup) {
  const ChildOutcome outcome =
      run_in_child([&] { return pack(work(make_plan(scenario, all_kinds(setup.own_kinds), setup.source))); });
  Result result;
  unpack(outcome.returned(scenario.name() + ": "), result);
  return result;
}

}  // namespace

Result run_scenario(const Scenario& scenario, const RunSetup& setup) {
  return in_child([](const Plan& plan) { return simulate(plan); }, scenario, setup);
}

Result predict_scenario(const Scenario& scenario, const RunSetup& setup) {
  return in_child(predict, scenario, setup);
}

}  // namespace switchbench::testbench
