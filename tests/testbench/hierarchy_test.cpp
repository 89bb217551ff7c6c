#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include <switchbench/testbench/driver.hpp>
#include <switchbench/testbench/load.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "common/catalog.hpp"
#include "plan/plan.hpp"

namespace switchbench::testbench {
namespace {

/// A line for each port under `object`, with the block that it is bound to.
void list_bindings(const sc_core::sc_object& object, std::string& lines) {
  for (sc_core::sc_object* child : object.get_child_objects()) {
    auto* port = dynamic_cast<sc_core::sc_port_base*>(child);
    const auto* block =
        port != nullptr ? dynamic_cast<models::blocks::Interface*>(port->get_interface()) : nullptr;
    if (block != nullptr)
      lines += std::string(object.name()) + " -> " +
               dynamic_cast<const sc_core::sc_module&>(*block).basename() + "\n";
    list_bindings(*child, lines);
  }
}

class Hierarchy : public testing::TestWithParam<std::vector<std::string>> {};

TEST_P(Hierarchy, IsTheBlockDiagramInTheManual) {
  Scenario scenario = parse_scenario("fabric.ports = 4\ntraffic.load = 0.5", "test", {});
  for (const std::string& setting : GetParam()) apply_override(scenario, "fabric." + setting);
  const Plan plan = make_plan(scenario, built_in_kinds());
  std::string name = GetParam().front().substr(5);
  std::replace(name.begin(), name.end(), '-', '_');
  Instruments instruments;
  const auto fabric = plan.design->build(name.c_str(), instruments);
  const auto source = plan.make_source(plan.traffic, {});
  Driver driver("driver", *source, {4});
  Sinks sinks("sinks", {{1, 1, 1, 1}});
  driver.out.bind(fabric->in);
  fabric->out.bind(sinks.in);
  sc_core::sc_start(sc_core::SC_ZERO_TIME);

  std::string bindings;
  list_bindings(*fabric, bindings);
  std::ostringstream manual;
  manual << std::ifstream(SWITCHBENCH_DOCS "/architecture.md").rdbuf();
  EXPECT_NE(bindings, "");
  EXPECT_NE(manual.str().find("\n\n" + bindings + "\n"), std::string::npos) << bindings;
}

using Keys = std::vector<std::string>;
INSTANTIATE_TEST_SUITE_P(Of, Hierarchy,
                         testing::Values(Keys{"kind=copy-network"},
                                         Keys{"kind=crossbar", "queues=voq", "scheduler=islip", "speedup=2"},
                                         Keys{"kind=output-buffered"}, Keys{"kind=crosspoint"},
                                         Keys{"kind=shared-memory"}));

}  // namespace

}  // namespace switchbench::testbench
