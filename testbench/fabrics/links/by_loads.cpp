#include <algorithm>

#include <fmt/format.h>

#include "links/linked_design.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

/// The share of a line's rate that its port can keep up with. Adds the figures that follow from the sizes.
double add_sizes(Theory& theory, const Traffic& traffic) {
  if (traffic.bytes.empty() || traffic.has_flows() || traffic.arrivals == Arrivals::trace) return 1;
  const analytic::services::Framing& framing = traffic.framing;
  double bytes = 0;
  double cells = 0;
  double port = 0;
  for (const auto& [size, share] : traffic.bytes) {
    bytes += share * size;
    cells += share * framing.cells(size);
    port += share * static_cast<double>(framing.port_time(size)) / static_cast<double>(framing.slot);
  }
  theory.add("cell_efficiency", "exact", bytes / (cells * framing.cell_bytes), Trust::exact());
  return std::min(traffic.mean_beats / port, 1.0);
}

/// K senders of m cells keep an output busy for K m slots, and queue what it has not sent by the end of the
/// m.
void add_incast(Theory& theory, const Traffic& traffic, const Architecture& fabric) {
  const auto senders = static_cast<double>(traffic.senders);
  const auto cells = static_cast<double>(traffic.flow_size);
  const bool has_room = !fabric.buffer || (fabric.policy == Architecture::Policy::complete_sharing &&
                                           *fabric.buffer >= senders * cells);
  if (fabric.queues != Architecture::Queues::output || fabric.links != 1 || fabric.service_probability != 1 ||
      !has_room || traffic.background != 0 || senders * cells >= static_cast<double>(traffic.period))
    return;
  theory.add("completion", "exact", senders * cells, Trust::exact());
  // An output buffer also holds the cell that is being sent.
  if (fabric.buffers != Architecture::Buffers::crosspoint)
    theory.add("peak_occupancy", "exact",
               (senders - 1) * cells + (fabric.buffers == Architecture::Buffers::output ? 1 : 0),
               Trust::exact());
}

}  // namespace

Theory predict_by_loads(const Traffic& traffic, const std::vector<Architecture>& stages,
                        bool overload_is_unstable) {
  Theory theory;
  const double capacity = add_sizes(theory, traffic);
  if (!traffic.has_load()) return theory;
  if (traffic.arrivals == Arrivals::incast && stages.size() == 1) add_incast(theory, traffic, stages[0]);
  if (traffic.has_flows())
    theory.notes.emplace_back("Flows are sent at the line's rate, and what is lost is not sent again.");

  double input = 0;
  for (const InputTraffic& one : traffic.inputs) input = std::max(input, one.load);
  const std::vector<double> outputs = traffic.output_loads();
  const bool plain_outputs =
      stages.empty() || (stages.back().queues != Architecture::Queues::copy_network &&
                         stages.back().links == 1 && stages.back().output_rates.empty());
  const double output = plain_outputs ? *std::max_element(outputs.begin(), outputs.end()) : 0;
  if (!traffic.bytes.empty() && !traffic.has_flows())
    theory.add("saturation", "exact", traffic.mean_load() * capacity / std::max(input, output),
               Trust::exact());
  const double busiest = std::max(input, overload_is_unstable ? output : 0);
  // At exactly its capacity, only a port with regular arrivals is stable.
  const bool regular = traffic.period != 0 || (traffic.arrivals == Arrivals::bernoulli &&
                                               (output < capacity || !overload_is_unstable));
  if (busiest < capacity * (regular ? 1 + 1e-9 : 1 - 1e-9)) return theory;
  theory.stability = Stability::unstable;
  theory.notes.push_back(fmt::format(
      "A port is offered a load of {:.4g} and can carry {:.4g}{}.", busiest, capacity,
      capacity < 1 ? ", since a packet takes a slot for each of its cells; a faster [clock] carries more"
                   : ""));
  return theory;
}

}  // namespace switchbench::testbench
