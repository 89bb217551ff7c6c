#include "multicast_switch/router.hpp"

#include <string_view>

#include "common/catalog.hpp"
#include "common/configuration.hpp"

namespace switchbench::testbench::multicast_switch {
std::vector<Key> router_keys() {
  return {{"fabric.router", "output-buffered (default), crossbar, crosspoint or shared-memory"},
          {"fabric.router_buffer", "the router's buffer; default unlimited"},
          {"fabric.router_when_full", "with a router_buffer: stall the copy network (default), or drop"},
          {"fabric.router_scheduler", "a crossbar or crosspoint router's scheduler"},
          {"fabric.router_rtl", "a crossbar or crosspoint router's blocks to run as RTL"},
          {"fabric.router_queues", "a crossbar router's queues"},
          {"fabric.router_iterations", "a crossbar router's matching rounds"},
          {"fabric.router_speedup", "a crossbar router's links an output"},
          {"fabric.router_channels", "an output-buffered router's channels"},
          {"fabric.router_service_probability", "an output-buffered router's service probability"},
          {"fabric.router_policy", "a shared-memory router's policy"},
          {"fabric.router_alpha", "a shared-memory router's dynamic threshold"},
          {"fabric.router_memory_ports", "a shared-memory router's accesses a cycle"}};
}

Router read_router(const Section& keys, const models::FabricConfig& whole) {
  const auto configure = read_option<Configure>(keys.scenario, keys.key("router"),
                                                {{"output-buffered", configure_output_buffered},
                                                 {"crossbar", configure_crossbar},
                                                 {"crosspoint", configure_crosspoint},
                                                 {"shared-memory", configure_shared_memory}});
  const Section section{keys.scenario, keys.table, true};
  models::FabricConfig config = whole;
  config.inputs = whole.outputs;
  read_buffer(section, config, {"stall", "drop"});
  return {config, configure(section, config),
          configure == configure_output_buffered || configure == configure_shared_memory,
          configure != configure_crossbar};
}

std::unique_ptr<models::Fabric> build(const Router& router, const char* name, Instruments& instruments) {
  try {
    return router.design->build(name, instruments);
  } catch (const models::ConfigError& error) {
    throw models::ConfigError(key_of(error, "fabric.router_"), error.what());
  }
}

}  // namespace switchbench::testbench::multicast_switch
