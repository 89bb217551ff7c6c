#include <algorithm>
#include <cmath>

#include <switchbench/models/fabric.hpp>

#include "common/stoppers.hpp"
#include "common/tracer.hpp"

namespace switchbench::models {
namespace {

/// Whether every packet's time on a line is right to the picosecond.
bool fits_time_resolution(double gbps) {
  const auto ticks_a_ns = static_cast<double>(sc_core::sc_time(1, sc_core::SC_NS).value());
  const double byte_ticks = 8 * ticks_a_ns / gbps;
  return ticks_a_ns >= 1000 || (byte_ticks > 0 && std::abs(byte_ticks - std::round(byte_ticks)) < 1e-9);
}

void check_lines(const Lines& lines, Port ports) {
  if (!lines.port_gbps.empty() && lines.port_gbps.size() != ports)
    throw ConfigError("fabric.port_gbps", "expected a rate for each of " + std::to_string(ports) + " ports");
  for (const double gbps : lines.port_gbps.empty() ? std::vector{lines.gbps} : lines.port_gbps) {
    if (!(gbps > 0 && lines.cell_bytes > 0))
      throw ConfigError("fabric.cell_bytes", "lines need a rate and a cell size above 0");
    if (!fits_time_resolution(gbps))
      throw ConfigError("fabric.port_gbps", "SystemC's time resolution of " +
                                                sc_core::sc_get_time_resolution().to_string() +
                                                " is too coarse for a byte on these lines; set it to 1 ps");
  }
}

}  // namespace

Fabric::Fabric(const sc_core::sc_module_name& name, const FabricConfig& config, Port most_ports)
    : sc_module(name), clock_(config.clock), route_(config.route), has_lines_(config.lines) {
  for (const Port ports : {config.inputs, config.outputs}) {
    if (ports < 1 || ports > most_ports) {
      throw ConfigError("fabric.ports", "a fabric has 1 to " + std::to_string(most_ports) +
                                            " inputs and outputs, not " + std::to_string(ports));
    }
  }
  if (config.clock.period == sc_core::SC_ZERO_TIME) {
    throw ConfigError("clock.period_ns", "the clock period is below SystemC's time resolution");
  }
  if (config.clock.cycles_per_slot == Cycles(0)) {
    throw ConfigError("clock.cycles_per_slot", "a slot needs at least one cycle");
  }
  if (config.classes.count < 1 || config.classes.count > max_classes)
    throw ConfigError("traffic.classes", "there are 1 to " + std::to_string(max_classes) + " classes");
  if (config.lines) check_lines(*config.lines, std::max(config.inputs, config.outputs));
  in.init(config.inputs);
  out.init(config.outputs);
  if (config.waves != nullptr) tracer_ = std::make_unique<Tracer>("tracer", *config.waves);
}

void Fabric::before_end_of_elaboration() {
  const auto is_loose = [](auto& socket) { return Stoppers::is_loose(socket); };
  if (std::any_of(in.begin(), in.end(), is_loose) || std::any_of(out.begin(), out.end(), is_loose))
    stoppers_ = std::make_unique<Stoppers>("stoppers", *this);
}

}  // namespace switchbench::models
