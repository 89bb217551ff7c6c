#include "links/theory.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "common/configuration.hpp"
#include "links/keys.hpp"
#include "monitors/class_metrics.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

/// What the core can carry of packets in bytes, as a share of the fastest line's rate, which it may exceed.
struct CoreCapacity {
  double share = HUGE_VAL;
  /// Some packets are quicker on a line than in the core, and others slower, so finite buffers between the
  /// two lose a little.
  bool varies = false;
};

/// Adds the figures that follow from the sizes.
CoreCapacity add_sizes(Theory& theory, const Traffic& traffic) {
  if (traffic.bytes.empty() || traffic.arrivals == Arrivals::trace) return {};
  const analytic::services::Framing& framing = traffic.framing;
  double bytes = 0;
  double cells = 0;
  for (const auto& [size, share] : traffic.bytes) {
    bytes += share * size;
    cells += share * framing.cells(size);
  }
  if (!traffic.has_flows())
    theory.add("cell_efficiency", "exact", bytes / (cells * framing.cell_bytes), Trust::exact());
  const auto outruns_core = [&](const auto& size) {
    return framing.line_time(size.first) < framing.cells(size.first);
  };
  return {traffic.mean_beats / cells,
          traffic.bytes.size() > 1 && std::any_of(traffic.bytes.begin(), traffic.bytes.end(), outruns_core)};
}

/// K senders of m cells each keep an output busy for K m slots. The queue peaks after m slots, at (K - 1) m
/// cells.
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

/// Whether each output sends whenever it has a cell, so that the order of service leaves the backlog as it
/// is.
bool conserves_work(const std::vector<Architecture>& stages) {
  return stages.size() == 1 && stages[0].queues == Architecture::Queues::output;
}

/// The port that is offered the most for what it can carry. Both are shares of its own line's rate.
struct Bottleneck {
  double load = 0;
  double capacity = 1;

  [[nodiscard]] double strain() const { return load / capacity; }
  void consider(double other_load, double other_capacity) {
    if (other_load / other_capacity > strain()) *this = {other_load, other_capacity};
  }
};

/// Where an overload must queue without limit, rather than be dropped.
struct Keeps {
  bool at_inputs;
  bool at_outputs;
};

/// What the ports can carry.
Theory predict_by_loads(const Traffic& traffic, const std::vector<Architecture>& stages, Keeps keeps) {
  Theory theory;
  const CoreCapacity core = add_sizes(theory, traffic);
  const analytic::services::Framing& framing = traffic.framing;
  // Flows are cut into packets of other sizes than the traffic's own.
  const auto capacity_at = [&](Port port) {
    return traffic.has_flows() ? 1 : std::min(core.share / framing.speed(port), 1.0);
  };
  if (!traffic.has_load()) {
    if (core.share < 1) theory.notes.push_back(slow_core_warning(core.share, framing));
    return theory;
  }
  if (traffic.has_flows())
    theory.notes.emplace_back("Flows are sent at the line's rate, and what is lost is not sent again.");

  Bottleneck any;
  Bottleneck queueing;
  bool regular = true;  // At exactly its capacity, only a port with regular arrivals is stable.
  double busiest = 0;   // as a share of the fastest line
  for (Port port = 0; port < traffic.inputs.size(); ++port) {
    const InputTraffic& input = traffic.inputs[port];
    const double load = input.load / traffic.mean_fanout;
    const double capacity = keeps.at_inputs ? capacity_at(port) : 1;
    any.consider(load, capacity_at(port));
    queueing.consider(load, capacity);
    busiest = std::max(busiest, load * framing.speed(port));
    regular = regular && (load < capacity * (1 - 1e-9) || input.evenly_spaced ||
                          (traffic.arrivals == Arrivals::bernoulli && traffic.mean_beats == 1));
  }
  const std::vector<double> outputs = traffic.output_loads();
  const bool plain_outputs =
      stages.empty() || (stages.back().queues != Architecture::Queues::copy_network &&
                         stages.back().links == 1 && stages.back().output_rates.empty());
  for (Port port = 0; plain_outputs && port < outputs.size(); ++port) {
    any.consider(outputs[port], capacity_at(port));
    busiest = std::max(busiest, outputs[port] * framing.speed(port));
    if (!keeps.at_outputs) continue;
    queueing.consider(outputs[port], capacity_at(port));
    regular = regular && (outputs[port] < capacity_at(port) * (1 - 1e-9) || traffic.is_regular_at(port));
  }
  if (!traffic.bytes.empty() && !traffic.has_flows() && conserves_work(stages))
    theory.add("saturation", core.varies ? "bound" : "exact", traffic.mean_load() / any.strain(),
               core.varies ? Trust::upper_bound() : Trust::exact());
  if (core.share < std::max(std::min(busiest, 1.0), tolerable_capacity))
    theory.notes.push_back(slow_core_warning(core.share, framing));
  if (queueing.strain() < (regular || traffic.period != 0 ? 1 + 1e-9 : 1 - 1e-9)) return theory;
  theory.stability = Stability::unstable;
  theory.notes.push_back(fmt::format("A port is offered a load of {:.4g} and can carry {:.4g}.",
                                     queueing.load, queueing.capacity));
  return theory;
}

// A credit is spent, crosses the link, waits a slot and the core's pipeline, and crosses back.
void add_credits(Theory& theory, const LinkPlan& links, const Clock& clock,
                 const std::vector<Architecture>& stages, const Traffic& traffic) {
  const analytic::services::Switch& promised = links.promised;
  if (!links.core_pipeline || traffic.mean_fanout != 1 ||
      promised.control != std::vector{analytic::services::Switch::Control::credit})
    return;
  const std::uint64_t slot = clock.cycles_per_slot.count();
  const std::uint64_t core_slots = (links.core_pipeline->count() + slot - 1) / slot;
  const auto round_trip =
      static_cast<double>(2 * static_cast<std::uint64_t>(promised.delay) + 1 + core_slots);
  const double most = std::min(1.0, promised.credits / round_trip);
  theory.notes.push_back(fmt::format(
      "A credit's round trip is {:g} slots or more, so an input carries {:.4g} at most.", round_trip, most));
  if (traffic.arrivals == Arrivals::saturated) {
    std::vector<int> feeders(promised.outputs);
    for (const std::vector<double>& row : traffic.routing) {
      for (Port output = 0; output < row.size(); ++output) feeders[output] += row[output] > 0 ? 1 : 0;
    }
    const bool uncontended = *std::max_element(feeders.begin(), feeders.end()) == 1 && stages.size() == 1 &&
                             stages[0].queues != Architecture::Queues::copy_network && stages[0].links == 1 &&
                             stages[0].service_probability == 1 && promised.lossless;
    theory.add("throughput", "exact", most, uncontended ? Trust::exact() : Trust::upper_bound());
  }
  const auto is_over = [&](const InputTraffic& input) { return input.load > most * (1 + 1e-9); };
  if (std::any_of(traffic.inputs.begin(), traffic.inputs.end(), is_over))
    theory.stability = Stability::unstable;
}

/// Kleinrock's conservation law: the order of service does not change the total backlog. So it changes
/// neither the overall mean delay, nor the loss of a buffer that ignores classes.
void add_classes(Theory& theory, const Design& design, const models::Classes& classes,
                 const Traffic& traffic) {
  const Architecture stage = design.architecture().front();
  const bool blind = stage.buffers != Architecture::Buffers::crosspoint &&
                     stage.policy != Architecture::Policy::dynamic_threshold &&
                     stage.policy != Architecture::Policy::push_out;
  if (traffic.mean_fanout != 1 || (stage.buffer && !blind)) return;
  const Theory as_one = design.predict(traffic);
  theory.stability = std::max(theory.stability, as_one.stability);
  for (const Prediction& one : as_one.predictions) {
    const bool total = one.metric == "delay" || one.metric == "loss" || one.metric == "occupancy" ||
                       (one.metric == "overflow" && blind);
    if (total && !one.port) theory.predictions.push_back(one);
  }
  if (stage.buffer || stage.links != 1 || stage.service_probability != 1 ||
      theory.stability != Stability::stable || traffic.arrivals != Arrivals::bernoulli ||
      traffic.destinations != Destinations::uniform || !traffic.equal_loads() || !classes.weights.empty())
    return;
  std::vector<double> loads;
  for (const double share : traffic.classes) loads.push_back(share * traffic.output_loads().front());
  const std::vector<double> delays = analytic::services::priority_delays(stage.inputs, loads);
  for (std::size_t index = 0; index < delays.size(); ++index)
    theory.add(of_class(index, "delay"), "exact", delays[index], Trust::exact());
}

}  // namespace

std::string slow_core_warning(double capacity, const analytic::services::Framing& framing) {
  double any_size = framing.line_time(framing.least_bytes) / framing.cells(framing.least_bytes);
  const std::uint32_t one_more = framing.cells(framing.least_bytes) * framing.cell_bytes + 1;
  any_size = std::min(any_size, framing.line_time(one_more) / framing.cells(one_more));
  return fmt::format(
      "Warning: the core is too slow for these packets. At a cell a slot it carries {:.3g}% of the line's "
      "rate. "
      "To keep up, clock.period_ns must fall to that share, and for frames of any size to {:.3g}%.",
      100 * capacity, 100 * any_size);
}

Theory predict_in_use(const Design& design, const models::FabricConfig& config, const LinkPlan* links,
                      const Traffic& traffic) {
  const std::vector<Architecture> stages = design.architecture();
  const bool controlled = config.classes.lossless != 0;
  const bool single_cells = !config.lines && traffic.lengths != Lengths::beats;
  const bool one_class = *std::max_element(traffic.classes.begin(), traffic.classes.end()) == 1 &&
                         (stages.empty() || stages[0].class_alphas.empty());
  const bool own_sizes = single_cells || design.contract().beats;
  if (design.contract().has_links && !controlled) return design.predict(traffic);
  if (own_sizes && one_class && !controlled && !traffic.has_flows()) return design.predict(traffic);

  const bool keeps_all = links == nullptr                 ? never_drops(config) && !stages.empty()
                         : all_controlled(config.classes) ? links->promised.lossless
                                                          : never_drops(config) && !links->drops_at_inputs;
  Theory theory =
      predict_by_loads(traffic, stages, {links == nullptr || !links->config.input_buffer, keeps_all});
  if (controlled) {
    if (single_cells) add_credits(theory, *links, config.clock, stages, traffic);
    theory.notes.emplace_back("Senders obey flow control, and have no congestion control.");
    if (!links->enough_headroom)
      theory.notes.emplace_back(
          "This headroom is not lossless under all traffic; `size --headroom` gives the least that is.");
  } else if (single_cells && traffic.arrivals == Arrivals::incast && stages.size() == 1) {
    add_incast(theory, traffic, stages[0]);
  } else if (single_cells && !traffic.has_flows() && conserves_work(stages)) {
    add_classes(theory, design, config.classes, traffic);
  }
  return theory;
}

}  // namespace switchbench::testbench
