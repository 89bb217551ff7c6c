#include "traffic/read_traffic.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "keys/revision.hpp"

namespace switchbench::testbench {
namespace {

constexpr double max_load = 1024;
constexpr double max_rate = 1e4;  // of a chain's moves or arrivals, a slot
constexpr std::size_t max_states = 64;

/// The load of an input that sends a packet a slot.
double load_of_a_packet(const Traffic& traffic, Port input) {
  return traffic.mean_fanout * traffic.mean_beats / traffic.framing.speed(input);
}

/// `one_a_slot` says why no more than a packet a slot can come, or is null.
void set_loads(Scenario& scenario, const std::string& key, const std::vector<double>& loads,
               const char* one_a_slot, Traffic& traffic) {
  for (Port input = 0; input < loads.size(); ++input) {
    const double rate = loads[input] / load_of_a_packet(traffic, input);
    const bool back_to_back =
        traffic.arrivals == Arrivals::bernoulli && loads[input] == 1 && !traffic.bytes.empty();
    const bool limited = one_a_slot != nullptr && !back_to_back;
    if (limited && rate > 1 + 1e-9) {
      scenario.reject(
          key, fmt::format("no source can offer a load of {:g}{}: {}, which is a load of {:g}", loads[input],
                           scenario.is_list("traffic.load") ? fmt::format(" (input {})", input) : "",
                           one_a_slot, load_of_a_packet(traffic, input)));
    }
    traffic.inputs[input].load = loads[input];
    traffic.inputs[input].packet_rate = limited ? std::min(rate, 1.0) : rate;
  }
  if (*std::max_element(loads.begin(), loads.end()) == 0) scenario.reject(key, "no input has any load");
}

void read_loads(Scenario& scenario, const char* one_a_slot, Traffic& traffic) {
  set_loads(scenario, "traffic.load", scenario.by_port("traffic.load", traffic.inputs.size(), {0, max_load}),
            one_a_slot, traffic);
}

void read_bursts(Scenario& scenario, Traffic& traffic) {
  const std::vector<double> bursts = scenario.by_port("traffic.burst", traffic.inputs.size(), {1, 1e6});
  for (Port input = 0; input < bursts.size(); ++input) traffic.inputs[input].burst = bursts[input];
  traffic.time_scale = *std::max_element(bursts.begin(), bursts.end());
}

/// The process as given, or with its rates scaled to `traffic.load`.
void read_mmpp(Scenario& scenario, const char* one_a_slot, Traffic& traffic) {
  analytic::Mmpp process;
  process.rates = scenario.numbers("traffic.rates", {0, max_rate});
  const std::size_t states = process.rates.size();
  if (states > max_states) scenario.reject("traffic.rates", fmt::format("more than {} states", max_states));
  process.generator = scenario.matrix("traffic.generator", states, states, {-max_rate, max_rate});
  try {
    analytic::validate(process);
  } catch (const std::invalid_argument& error) {
    scenario.reject("traffic.generator", error.what());
  }
  const double mean_rate = analytic::mean_rate(process);
  if (mean_rate == 0) scenario.reject("traffic.rates", "every state's rate is 0");

  // A built-in scenario's load was not meant for the user's own process.
  if (scenario.has("traffic.load") && !scenario.entries().at("traffic.load").optional) {
    read_loads(scenario, one_a_slot, traffic);
  } else {
    std::vector<double> loads;
    for (Port input = 0; input < traffic.inputs.size(); ++input)
      loads.push_back(mean_rate * traffic.mean_fanout * traffic.mean_beats / traffic.framing.speed(input));
    set_loads(scenario, "traffic.rates", loads, one_a_slot, traffic);
  }
  for (InputTraffic& input : traffic.inputs) {
    input.processes = {process};
    for (double& rate : input.processes.front().rates) rate *= input.packet_rate / mean_rate;
  }
  traffic.time_scale = analytic::slowest_time_scale(process);
}

/// Returns notes on where the sources fall short of what was asked.
std::vector<std::string> read_self_similar(Scenario& scenario, Traffic& traffic) {
  std::vector<std::string> notes;
  const bool first_revision = read_revision(scenario, notes) == Revision::first;
  const std::size_t inputs = traffic.inputs.size();
  const std::vector<double> hurst = scenario.by_port("traffic.hurst", inputs, {0.501, 0.999});
  const std::vector<double> correlation = scenario.by_port("traffic.correlation", inputs, {0, 1});
  const std::vector<double> decades = scenario.by_port("traffic.decades", inputs, {1, 9}, 4.0);
  for (Port port = 0; port < inputs; ++port) {
    InputTraffic& input = traffic.inputs[port];
    analytic::SelfSimilarFit fit;
    try {
      fit = analytic::fit_self_similar(
          {input.packet_rate, hurst[port], correlation[port], decades[port], first_revision});
    } catch (const std::invalid_argument& error) {
      scenario.reject("traffic.correlation", error.what());
    }
    if (fit.sources.size() == 1 && notes.empty()) {
      notes.push_back(
          fmt::format("A Hurst parameter of {:g} cannot be met over {:g} decades, so there is one on-off "
                      "source at the slowest time scale; more traffic.decades give a closer fit.",
                      hurst[port], decades[port]));
    }
    for (const analytic::InterruptedPoisson& source : fit.sources) {
      input.processes.push_back(
          {{{-source.turn_off, source.turn_off}, {source.turn_on, -source.turn_on}}, {source.rate, 0}});
      traffic.time_scale = std::max(traffic.time_scale, 1 / (source.turn_off + source.turn_on));
    }
    if (fit.poisson_rate > 0 || fit.sources.empty()) {
      input.processes.push_back(analytic::poisson_process(fit.poisson_rate));
    }
  }
  return notes;
}

/// `make_rest` makes the packets of the inputs that stay random.
Stimulus evenly_spaced(Traffic traffic, const SourceFactory& make_rest, std::vector<std::string> notes) {
  const auto is_random = [](const InputTraffic& input) { return input.load > 0 && !input.evenly_spaced; };
  if (std::none_of(traffic.inputs.begin(), traffic.inputs.end(), is_random)) {
    traffic.arrivals = Arrivals::constant;
    for (InputTraffic& input : traffic.inputs) input.processes.clear();
  }
  return {std::move(traffic),
          [make_rest](const Traffic& all, const SourceSetup& setup) {
            return make_constant_source(all, setup, make_rest);
          },
          std::move(notes)};
}

Stimulus read_constant(Scenario& scenario, const Contract& contract, Traffic traffic) {
  read_loads(scenario, nullptr, traffic);
  for (InputTraffic& input : traffic.inputs) {
    if (contract.slotted && input.load > traffic.mean_fanout * (1 + 1e-9)) {
      scenario.reject(
          "traffic.load",
          fmt::format("no source can offer a load of {:g}: packets back to back are a load of {:g}",
                      input.load, traffic.mean_fanout));
    }
    input.evenly_spaced = input.load > 0;
  }
  return evenly_spaced(std::move(traffic), {}, {});
}

/// Packets that last longer than a slot, and come at random, could fill a line only from a queue without end.
Stimulus with_full_lines_even(const Contract& contract, Traffic traffic, const SourceFactory& make_random) {
  const bool sized = !traffic.bytes.empty() || (traffic.lengths == Lengths::beats && !contract.beats);
  std::size_t full = 0;
  for (InputTraffic& input : traffic.inputs) {
    if (!sized || input.load != 1) continue;
    input = {1, input.packet_rate, 1, {}, true};
    ++full;
  }
  if (full == 0) return {std::move(traffic), make_random};
  return evenly_spaced(
      std::move(traffic), make_random,
      {fmt::format("A load of 1 leaves no gaps, so {} packets back to back, and not at random.",
                   full == 1 ? "the input with that load sends its"
                             : fmt::format("the {} inputs with that load send their", full))});
}

Stimulus read_arrivals(Scenario& scenario, const std::string& kind, const models::FabricConfig& config,
                       const Contract& contract, Traffic traffic) {
  if (kind == "saturated") traffic.arrivals = Arrivals::saturated;
  read_packets(scenario, config, contract, traffic);
  std::vector<std::string> notes;
  if (kind == "saturated") {
    if (contract.queue_per_flow && !has_even_shares(traffic)) {
      notes.emplace_back(
          "Saturated sources keep full every virtual output queue that has a share of the traffic, however "
          "small.");
    }
    return {std::move(traffic), make_saturated_source, notes};
  }
  if (kind == "constant") return read_constant(scenario, contract, std::move(traffic));
  if (kind == "bernoulli" || kind == "bursty") {
    if (kind == "bursty") traffic.arrivals = Arrivals::bursty;
    read_loads(scenario, "it sends one packet a slot at most", traffic);
    if (kind == "bernoulli") return with_full_lines_even(contract, std::move(traffic), make_bernoulli_source);
    read_bursts(scenario, traffic);
    return {std::move(traffic), make_bursty_source};
  }

  const char* one_a_slot =
      contract.slotted && !config.lines ? "a slotted line carries one packet a slot at most" : nullptr;
  if (kind == "mmpp") {
    traffic.arrivals = Arrivals::mmpp;
    read_mmpp(scenario, one_a_slot, traffic);
  } else if (kind == "poisson") {
    traffic.arrivals = Arrivals::poisson;
    read_loads(scenario, one_a_slot, traffic);
    for (InputTraffic& input : traffic.inputs)
      input.processes = {analytic::poisson_process(input.packet_rate)};
    return with_full_lines_even(contract, std::move(traffic), make_modulated_source);
  } else {
    traffic.arrivals = Arrivals::self_similar;
    read_loads(scenario, one_a_slot, traffic);
    notes = read_self_similar(scenario, traffic);
  }
  return {std::move(traffic), make_modulated_source, notes};
}

}  // namespace

std::vector<Key> traffic_keys() {
  return {
      {"traffic.arrivals",
       "bernoulli, bursty, poisson, constant, mmpp, self-similar, saturated, trace, incast, all-to-all or "
       "flows; default trace with traffic.file, poisson with fabric.port_gbps, else bernoulli"},
      {"traffic.load",
       "cells (for multicast, copies) offered to an input in a slot, or with fabric.port_gbps the share of "
       "its line; a number, or a list by input"},
      {"traffic.burst", "bursty: the mean number of packets in a burst; may be a list by input"},
      {"traffic.generator",
       "mmpp: row i, column j is the rate per slot of moving from state i to j; each row sums to 0"},
      {"traffic.rates",
       "mmpp: packets per slot in each of up to 64 states; scaled to traffic.load if that is given"},
      {"traffic.hurst", "self-similar: the Hurst parameter, 0.501 to 0.999; may be a list by input"},
      {"traffic.correlation",
       "self-similar: the correlation of the counts in adjacent slots, 0 to below 1; may be a list by input"},
      {"traffic.decades",
       "self-similar: the traffic's memory lasts about 10^decades slots, 1 to 9; default 4; may be a list by "
       "input"},
      {"traffic.fanout", "multicast: fixed (default), geometric, or the probabilities of 1, 2, ... copies"},
      {"traffic.mean_fanout",
       "fixed or geometric fan-out: the mean copies of a multicast packet; default 1 if fixed"},
      {"traffic.unicast_fraction",
       "multicast: the share of packets that ask for one copy instead; default 0"},
      {"traffic.destinations",
       "uniform (default), hotspot, diagonal, transpose, bit-reverse, bit-complement, shuffle, tornado, "
       "permutation, or a matrix with a row an input"},
      {"traffic.hotspot", "hotspot destinations: how many times as likely output 0 is as another"},
      {"traffic.length",
       "unslotted: a packet's time on the line is exponential (default), fixed (default for a trace) or "
       "imix"},
      {"traffic.beats", "RTL: beats in a packet; a number, or a list of [beats, share]; default 1"},
      {"traffic.cells",
       "slotted: cells in a packet, at most 65,535; a number, or a list of [cells, share]; default 1"},
      {"traffic.classes", "the share of the packets in each of up to 8 classes, the most urgent first"},
      {"traffic.bytes",
       "with fabric.port_gbps: a packet's bytes; a number, imix, a list of [bytes, share], or a file; "
       "default 1500",
       true},
      {"traffic.flow_size",
       "incast, all-to-all, flows: a flow's cells, or its bytes with fabric.port_gbps; for flows also a list "
       "or a file",
       true},
      {"traffic.flow_unit",
       "the unit of flow_size's file, whatever the file says: packets, cells, bytes, kB, KiB, ..."},
      {"traffic.flow_scale", "flows: a factor on flow_size; default 1"},
      {"traffic.flow_class",
       "incast, all-to-all, flows: the class of all the flows; by default each flow, incast or all-to-all "
       "draws its own"},
      {"traffic.flow_order", "all-to-all: staggered (default), so that no flows contend, or random"},
      {"traffic.senders", "incast: how many inputs send to output 0; default all"},
      {"traffic.flows_per_sender", "incast: flows of flow_size that each sender starts; default 1"},
      {"traffic.background_size",
       "incast, all-to-all: makes traffic.load a background of flows, with sizes as for flow_size", true},
      {"traffic.background_unit", "as flow_unit, for background_size"},
      {"traffic.background_scale", "a factor on background_size; default 1"},
      {"traffic.background_class", "the class of the background's flows; by default drawn for each"},
      {"traffic.period",
       "incast, all-to-all: slots from one to the next; default twice what one takes on its slowest line or "
       "in the core"},
      {"traffic.file", "trace: a file, relative to the scenario, or a list with a file for each input from 0",
       true},
      {"traffic.format",
       "trace: auto (default), csv, time-length, gaps, times, pcap, or flows for a row a flow"},
      {"traffic.slot_ns", "trace in seconds, without traffic.load: the trace's nanoseconds in a slot"},
      {"traffic.cell_bytes",
       "trace in bytes: the bytes that a line carries in a slot; default 64 if slotted, else the mean "
       "length"},
      {"traffic.revision",
       "self-similar and trace: 1 makes the packets that release 0.1.0 did, faults included; default 2"},
  };
}

Stimulus read_traffic(Scenario& scenario, const models::FabricConfig& config, const Contract& contract) {
  Traffic traffic;
  traffic.inputs.resize(config.inputs);
  traffic.routing.assign(config.inputs, std::vector<double>(config.outputs, 1.0 / config.outputs));
  traffic.framing = framing_of(config);
  if (config.classes.count > 1) traffic.classes = read_class_shares(scenario);
  const std::string kind =
      scenario.choice("traffic.arrivals",
                      {"bernoulli", "bursty", "poisson", "constant", "mmpp", "self-similar", "saturated",
                       "trace", "incast", "all-to-all", "flows"},
                      scenario.has("traffic.file") ? "trace"
                      : config.lines               ? "poisson"
                                                   : "");
  if (kind == "trace") {
    traffic.arrivals = Arrivals::trace;
    return read_trace(scenario, config, contract, std::move(traffic));
  }
  std::vector<std::string> notes;
  if (config.lines) read_bytes(scenario, traffic, notes);
  if (kind == "incast" || kind == "all-to-all" || kind == "flows") {
    traffic.arrivals = kind == "incast"  ? Arrivals::incast
                       : kind == "flows" ? Arrivals::flows
                                         : Arrivals::all_to_all;
    return read_flows(scenario, config, contract, std::move(traffic), std::move(notes));
  }
  Stimulus stimulus = read_arrivals(scenario, kind, config, contract, std::move(traffic));
  stimulus.notes.insert(stimulus.notes.end(), notes.begin(), notes.end());
  stimulus.make_source = [make = stimulus.make_source](const Traffic& all, const SourceSetup& setup) {
    return marked(make(all, setup), all, setup.seed);
  };
  return stimulus;
}

std::unique_ptr<Source> make_source(Scenario scenario, const SourceSetup& setup) {
  if (std::min(setup.inputs, setup.outputs) == 0 || std::max(setup.inputs, setup.outputs) > max_ends)
    throw InputError(fmt::format("a source needs 1 to {} inputs and outputs", max_ends));
  models::FabricConfig config;
  config.inputs = setup.inputs;
  config.outputs = setup.outputs;
  Contract contract;
  contract.slotted = setup.slotted;
  contract.multicast = setup.multicast;
  contract.queue_per_flow = setup.queue_per_flow;
  const Stimulus stimulus = read_traffic(scenario, config, contract);
  for (const auto& [key, entry] : scenario.entries()) {
    if (key.rfind("traffic.", 0) == 0 && !entry.optional && scenario.resolved().count(key) == 0)
      scenario.reject(key, "this source would ignore the key");
  }
  return stimulus.make_source(stimulus.traffic, setup);
}

}  // namespace switchbench::testbench
