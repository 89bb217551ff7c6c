#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include <switchbench/analytic/fanout.hpp>
#include <switchbench/models/random.hpp>

#include "keys/ignored.hpp"
#include "traffic/read_traffic.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {
namespace {

constexpr double sum_tolerance = 1e-6;

std::vector<double> read_multicast_fanout(Scenario& scenario, Port outputs) {
  const auto refuse_above_outputs = [&](const char* key, double copies) {
    if (copies <= outputs) return;
    scenario.reject(key, fmt::format("a fan-out of {:g} is above the {} outputs", copies, outputs));
  };
  if (scenario.is_list("traffic.fanout")) {
    std::vector<double> listed = scenario.numbers("traffic.fanout", {0, 1});
    while (listed.size() > 1 && listed.back() == 0) listed.pop_back();
    refuse_above_outputs("traffic.fanout", static_cast<double>(listed.size()));
    try {
      return analytic::fanout::listed(listed);
    } catch (const std::invalid_argument& error) {
      scenario.reject("traffic.fanout", error.what());
    }
  }
  const bool fixed = scenario.choice("traffic.fanout", {"fixed", "geometric"}) == "fixed";
  const double mean =
      scenario.number("traffic.mean_fanout", {1, 1e6}, fixed ? std::optional(1.0) : std::nullopt);
  refuse_above_outputs("traffic.mean_fanout", mean);
  if (!fixed) return analytic::fanout::geometric(mean, outputs);
  if (mean != std::floor(mean)) {
    scenario.reject(
        "traffic.mean_fanout",
        fmt::format(
            "a fixed fan-out is a whole number, not {:g}; set traffic.fanout = \"geometric\" for that mean",
            mean));
  }
  return analytic::fanout::fixed(static_cast<std::size_t>(mean));
}

Scenario::Matrix read_matrix(Scenario& scenario, Port inputs, Port outputs) {
  Scenario::Matrix rows = scenario.matrix("traffic.destinations", inputs, outputs, {0, 1});
  for (Port input = 0; input < inputs; ++input) {
    const double sum = std::accumulate(rows[input].begin(), rows[input].end(), 0.0);
    if (std::abs(sum - 1) > sum_tolerance) {
      scenario.reject("traffic.destinations", fmt::format("row {} sums to {:.9g}, not 1", input, sum));
    }
    for (double& probability : rows[input]) probability /= sum;
  }
  return rows;
}

/// As Dally and Towles define them, in "Principles and Practices of Interconnection Networks".
std::vector<Port> permutation(const Scenario& scenario, const std::string& pattern, Port ports,
                              std::uint64_t seed) {
  Port bits = 0;
  while ((1U << bits) < ports) ++bits;
  const bool by_bits = pattern != "tornado" && pattern != "permutation";
  if (by_bits && ((1U << bits) != ports || (pattern == "transpose" && bits % 2 != 0))) {
    scenario.reject("traffic.destinations",
                    fmt::format("{} needs a number of ports that is a power of {}, not {}", pattern,
                                pattern == "transpose" ? 4 : 2, ports));
  }
  models::Random random(seed, std::uint64_t{5} << 32U);
  std::vector<Port> partners(ports);
  for (Port input = 0; input < ports; ++input) {
    Port& partner = partners[input];
    if (pattern == "tornado") partner = (input + (ports + 1) / 2 - 1) % ports;
    if (pattern == "bit-complement") partner = ports - 1 - input;
    if (pattern == "permutation") std::swap(partner = input, partners[random.below(input + 1)]);
    for (Port bit = 0; by_bits && pattern != "bit-complement" && bit < bits; ++bit) {
      const Port from = pattern == "bit-reverse"
                            ? bits - 1 - bit
                            : (bit + (pattern == "shuffle" ? bits - 1 : bits / 2)) % bits;
      partner |= (input >> from & 1U) << bit;
    }
  }
  return partners;
}

void read_destinations(Scenario& scenario, const models::FabricConfig& config, Traffic& traffic) {
  const Port inputs = config.inputs;
  const Port outputs = config.outputs;
  if (scenario.is_list("traffic.destinations")) {
    traffic.destinations = Destinations::matrix;
    traffic.routing = read_matrix(scenario, inputs, outputs);
    return;
  }
  const std::string pattern =
      scenario.choice("traffic.destinations", {"uniform", "hotspot", "diagonal", "transpose", "bit-reverse",
                                               "bit-complement", "shuffle", "tornado", "permutation"});
  if (pattern == "hotspot") {
    traffic.destinations = Destinations::hotspot;
    const double weight = scenario.number("traffic.hotspot", {1e-6, 1e6});
    std::vector<double> row(outputs, 1 / (weight + outputs - 1));
    row[0] *= weight;
    traffic.routing.assign(inputs, row);
  } else if (pattern == "diagonal") {
    traffic.destinations = Destinations::diagonal;
    traffic.routing.assign(inputs, std::vector<double>(outputs));
    for (Port input = 0; input < inputs; ++input) {
      traffic.routing[input][input % outputs] += 2.0 / 3;
      traffic.routing[input][(input + 1) % outputs] += 1.0 / 3;
    }
  } else if (pattern != "uniform") {
    if (inputs != outputs)
      scenario.reject("traffic.destinations", "a permutation needs as many outputs as inputs");
    traffic.destinations = Destinations::matrix;
    traffic.routing.assign(inputs, std::vector<double>(outputs));
    const std::vector<Port> partners = permutation(scenario, pattern, inputs, config.seed);
    for (Port input = 0; input < inputs; ++input) traffic.routing[input][partners[input]] = 1;
  }
}

/// Saturated sources keep every virtual output queue backlogged that has any share of the traffic.
void refuse_unused_shares(Scenario& scenario, const models::FabricConfig& config, Traffic traffic) {
  Scenario trial = scenario;
  read_destinations(trial, config, traffic);
  const auto has_gap = [](const std::vector<double>& row) {
    return std::count(row.begin(), row.end(), 0.0) != 0;
  };
  if (has_even_shares(traffic) || std::any_of(traffic.routing.begin(), traffic.routing.end(), has_gap))
    return;
  refuse_as_ignored(
      scenario, "traffic.destinations",
      "saturated sources keep every virtual output queue full, whatever its share of the traffic. "
      "Remove the key, or use bernoulli arrivals at a load of 1");
}

/// The --set options that give packets of several lengths, for a slotted fabric that has any; else "".
std::string way_to_lengths(const Scenario& scenario, const models::FabricConfig& config,
                           const std::string& word) {
  if (config.lines)
    return word == "imix" ? "; for its sizes in bytes, --set traffic.length= --set traffic.bytes=imix" : "";
  const auto has_any = [&](std::initializer_list<const char*> keys) {
    return std::any_of(keys.begin(), keys.end(), [&](const char* key) { return scenario.has(key); });
  };
  const std::string kind = scenario.peek_word("fabric.kind");
  std::string way;
  if ((kind == "crossbar" || kind == "crosspoint" || kind == "output-buffered" || kind == "shared-memory") &&
      !has_any({"traffic.file", "traffic.fanout", "traffic.mean_fanout"}))
    way =
        "; for packets of several cells, --set traffic.length= --set traffic.cells=2 or a list of [cells, "
        "share]";
  if (kind != "crossbar" || has_any({"traffic.classes", "traffic.cells", "fabric.switching",
                                     "fabric.flow_control", "fabric.link_delay", "fabric.cable_m"}))
    return way;
  way += "; for a crossbar without slots, whose queues are FIFO, --set fabric.timing=unslotted";
  if (scenario.peek_word("fabric.queues") != "voq") return way;
  for (const std::string key :
       {"fabric.queues", "fabric.scheduler", "fabric.iterations", "fabric.rtl", "fabric.arbiter_policy"}) {
    if (scenario.has(key)) way += " --set " + key + "=";
  }
  return way;
}

Lengths read_lengths(Scenario& scenario, const models::FabricConfig& config, bool slotted, bool replay) {
  const std::string word =
      scenario.choice("traffic.length", {"exponential", "fixed", "imix"}, slotted || replay ? "fixed" : "");
  if (slotted && word != "fixed") {
    scenario.reject("traffic.length", fmt::format("a slotted fabric carries cells of one fixed length, not "
                                                  "{} ones; for cells, --set traffic.length=fixed{}",
                                                  word, way_to_lengths(scenario, config, word)));
  }
  return word == "fixed" ? Lengths::fixed : word == "imix" ? Lengths::imix : Lengths::exponential;
}

}  // namespace

bool has_even_shares(const Traffic& traffic) {
  return std::all_of(traffic.routing.begin(), traffic.routing.end(), [](const std::vector<double>& row) {
    const double most = *std::max_element(row.begin(), row.end());
    return std::all_of(row.begin(), row.end(),
                       [&](double share) { return share == 0 || share > most * (1 - 1e-4); });
  });
}

void read_packets(Scenario& scenario, const models::FabricConfig& config, const Contract& contract,
                  Traffic& traffic, Drawn drawn) {
  if (contract.multicast && drawn.fanouts) {
    const std::vector<double> multicast = read_multicast_fanout(scenario, config.outputs);
    traffic.fanout =
        analytic::fanout::with_unicast(multicast, scenario.number("traffic.unicast_fraction", {0, 1}, 0.0));
    traffic.mean_fanout = analytic::fanout::mean(traffic.fanout);
  }
  if (traffic.arrivals == Arrivals::saturated && contract.queue_per_flow)
    refuse_unused_shares(scenario, config, traffic);
  // Where copies leave by the next free output, their destinations change nothing.
  if (drawn.outputs &&
      (!contract.packed_outputs || scenario.peek_word("traffic.destinations") == "uniform")) {
    read_destinations(scenario, config, traffic);
  }
  if (drawn.lengths)
    traffic.lengths = read_lengths(scenario, config, contract.slotted, traffic.arrivals == Arrivals::trace);
  if ((traffic.arrivals == Arrivals::trace && !traffic.listed_flows) || config.lines || !contract.slotted)
    return;
  if (contract.beats && drawn.lengths) read_beats(scenario, "traffic.beats", traffic);
  if (!contract.beats && scenario.has("traffic.cells")) read_beats(scenario, "traffic.cells", traffic);
}

void read_beats(Scenario& scenario, const std::string& key, Traffic& traffic) {
  const std::int64_t most = key == "traffic.cells" ? 65'535 : 65'536;
  Scenario::Matrix shares;
  if (!scenario.is_list(key)) {
    shares = {{static_cast<double>(scenario.integer(key, {1, most}, 1)), 1}};
  } else if (const auto& list = std::get<Value::List>(scenario.value(key).data);
             !list.empty() && std::holds_alternative<Value::List>(list[0].data)) {
    shares = scenario.matrix(key, list.size(), 2, {0, static_cast<double>(most)});
  } else {
    for (const double share : scenario.numbers(key, {0, 1}))
      shares.push_back({static_cast<double>(shares.size() + 1), share});
  }
  traffic.beats.clear();
  traffic.mean_beats = 0;
  double sum = 0;
  for (const std::vector<double>& row : shares) {
    const auto beats = static_cast<std::size_t>(row[0]);
    if (beats == 0 || row[0] != static_cast<double>(beats))
      scenario.reject(key, fmt::format("a packet has a whole number of {}, not {:g}",
                                       key.substr(key.find('.') + 1), row[0]));
    traffic.beats.resize(std::max(traffic.beats.size(), beats + 1));
    traffic.beats[beats] += row[1];
    traffic.mean_beats += row[0] * row[1];
    sum += row[1];
  }
  require_whole(scenario, key, sum);
  if (traffic.mean_beats != 1) traffic.lengths = Lengths::beats;
}

std::uint32_t longest_in_cells(Scenario scenario) {
  Traffic traffic;
  if (scenario.has("traffic.cells")) read_beats(scenario, "traffic.cells", traffic);
  return traffic.longest_in_cells();
}

std::vector<double> read_class_shares(Scenario& scenario) {
  const std::string key = "traffic.classes";
  if (!scenario.has(key)) return {1};
  std::vector<double> shares = scenario.numbers(key, {0, 1});
  if (shares.size() > models::max_classes)
    scenario.reject(key, fmt::format("there are {} classes at most", models::max_classes));
  require_whole(scenario, key, std::accumulate(shares.begin(), shares.end(), 0.0));
  return shares;
}

void read_bytes(Scenario& scenario, Traffic& traffic, std::vector<std::string>& notes) {
  const std::string key = "traffic.bytes";
  std::vector<std::pair<std::uint64_t, double>> given = {{40, 7.0 / 12}, {576, 4.0 / 12}, {1500, 1.0 / 12}};
  if (scenario.peek_word(key) == "imix") {
    scenario.choice(key, {"imix"});
  } else if (scenario.has(key)) {
    given = read_packet_sizes(scenario, notes).shares(65'535);
  } else {
    given = {{scenario.integer(key, {1, 65'535}, 1500), 1}};
  }
  std::map<std::uint32_t, double> padded;
  for (const auto& [bytes, share] : given)
    padded[std::max(static_cast<std::uint32_t>(bytes), traffic.framing.least_bytes)] += share;
  traffic.bytes.assign(padded.begin(), padded.end());
  traffic.mean_beats = 0;
  for (const auto& [bytes, share] : padded) traffic.mean_beats += share * traffic.framing.line_time(bytes);
}

analytic::services::Framing framing_of(const models::FabricConfig& config) {
  const auto slot = static_cast<std::int64_t>(config.clock.ticks(Slots(1)));
  if (!config.lines) return {slot, 0, 0, false, true};
  const auto ticks_a_ns = static_cast<double>(sc_core::sc_time(1, sc_core::SC_NS).value());
  const models::Lines& lines = *config.lines;
  analytic::services::Framing framing{slot, lines.cell_bytes, 8 * ticks_a_ns / lines.gbps, lines.cut_through};
  for (const double gbps : lines.port_gbps) framing.byte_times.push_back(8 * ticks_a_ns / gbps);
  framing.output_lead = static_cast<std::int64_t>(lines.output_lead.count());
  return framing;
}

}  // namespace switchbench::testbench
