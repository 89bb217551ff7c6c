#include <switchbench/models/fabric.hpp>

#include "common/tracer.hpp"

namespace switchbench::models {

Fabric::Fabric(const sc_core::sc_module_name& name, const FabricConfig& config)
    : sc_module(name), clock_(config.clock) {
  for (const Port ports : {config.inputs, config.outputs}) {
    if (ports < 1 || ports > max_ports) {
      throw ConfigError("fabric.ports", "a fabric has 1 to " + std::to_string(max_ports) +
                                            " inputs and outputs, not " + std::to_string(ports));
    }
  }
  if (config.clock.period == sc_core::SC_ZERO_TIME) {
    throw ConfigError("clock.period_ns", "the clock period is below SystemC's time resolution");
  }
  if (config.clock.cycles_per_slot == Cycles(0)) {
    throw ConfigError("clock.cycles_per_slot", "a slot needs at least one cycle");
  }
  in.init(config.inputs);
  out.init(config.outputs);
  if (config.waves != nullptr) tracer_ = std::make_unique<Tracer>("tracer", *config.waves);
}

}  // namespace switchbench::models
