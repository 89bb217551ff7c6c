#include "network/node_designs.hpp"

#include <algorithm>
#include <map>
#include <regex>

#include <fmt/core.h>

#include <switchbench/models/random.hpp>

#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench::network {
namespace {

const std::string node_table = "node.";

/// A scenario in which the node is the fabric. Its traffic says only what lengths the node must take.
Scenario node_scenario(const Scenario& scenario) {
  Scenario own(scenario.name(), scenario.directory());
  for (const auto& [key, entry] : scenario.entries()) {
    if (key.rfind(node_table, 0) == 0) own.set("fabric." + key.substr(node_table.size()), entry);
    if (key == "traffic.cells")
      own.set(scenario.peek_word("node.kind") == "rtl" ? "traffic.beats" : key, entry);
  }
  own.set("traffic.load", {{0.1}, scenario.name()});
  return own;
}

std::string as_node_keys(const std::string& text) {
  static const std::regex key(R"(\bfabric\.(?=[a-z]))");
  static const std::regex table(R"(\[fabric\])");
  return std::regex_replace(std::regex_replace(text, key, node_table), table, "[node]");
}

const FabricKind& read_node_kind(Scenario& own, const std::vector<FabricKind>& kinds) {
  std::vector<std::string> names;
  for (const FabricKind& kind : kinds) {
    if (!is_among(kind.name, "network copy-network multicast-switch")) names.push_back(kind.name);
  }
  if (!own.has("fabric.kind")) own.reject("fabric.kind", "this key is required: " + alternatives(names));
  const std::string name = own.choice("fabric.kind", names);
  return *std::find_if(kinds.begin(), kinds.end(), [&](const FabricKind& kind) { return kind.name == name; });
}

}  // namespace

std::vector<Key> channel_keys() {
  return {
      {"fabric.vcs", "vc: channels a link, each of `buffer` cells; default 2 of 8"},
      {"fabric.input_speedup", "vc: the crossbar's inputs a link; default 1"},
      {"fabric.reuse", "vc: a channel is free once its packet's tail is sent (default), or once it is empty"},
      {"fabric.routing_delay", "vc: slots; default 0"},
      {"fabric.vc_alloc_delay", "vc: slots; default 1"},
      {"fabric.switch_alloc_delay", "vc: slots; default 1"},
      {"fabric.traversal_delay", "vc: slots; default 1"},
      {"fabric.credit_delay", "vc: slots that a router takes to use a credit; default 1"}};
}

models::network::Channels read_channels(const Section& section) {
  Scenario& scenario = section.scenario;
  models::network::Channels channels;
  const auto read = [&](const char* name, std::uint32_t& value, Range<std::int64_t> range) {
    value = static_cast<std::uint32_t>(scenario.integer(section.key(name), range, value));
  };
  scenario.choice(section.key("queues"), {"vc"});
  read("vcs", channels.lanes, {1, 64});
  read("buffer", channels.buffer, {1, 4096});
  const std::string scheduler = scenario.choice(section.key("scheduler"), {"islip", "pim", "input-first"});
  channels.random = scheduler == "pim";
  channels.inputs_first = scheduler == "input-first";
  read("iterations", channels.iterations, {1, 64});
  read("input_speedup", channels.input_speedup, {1, 64});
  channels.reuse_when_empty = scenario.choice(section.key("reuse"), {"tail", "empty"}) == "empty";
  read("routing_delay", channels.routing_delay, {0, 100});
  read("vc_alloc_delay", channels.lane_delay, {0, 100});
  read("switch_alloc_delay", channels.switch_delay, {1, 100});
  read("traversal_delay", channels.traversal_delay, {0, 100});
  read("credit_delay", channels.credit_delay, {0, 100});
  return channels;
}

NodeDesigns::NodeDesigns(Scenario& scenario, const models::NetworkConfig& network,
                         const std::vector<FabricKind>& kinds)
    : several_cells_(longest_in_cells(scenario) > 1) {
  Scenario own = node_scenario(scenario);
  try {
    const FabricKind& kind = read_node_kind(own, kinds);
    kind_ = kind.name;
    models::FabricConfig config;
    config.clock = network.clock;
    config.skid_buffers = true;
    read_buffer({own}, config, {"drop", "stall"});
    for (const models::network::Topology::Node& node : network.topology.nodes) {
      config.inputs = static_cast<Port>(node.inputs.size());
      config.outputs = static_cast<Port>(node.outputs.size());
      config.seed = nodes_.empty() ? network.seed : models::mix(models::mix(network.seed) + nodes_.size());
      const Contract contract =
          nodes_.emplace_back(Node{config, kind.configure(own, config)}).design->contract();
      if (!contract.slotted || contract.packed_outputs || contract.copies_per_slot != 1)
        own.reject("fabric.kind",
                   "a link takes a cell a slot, so a node must send so, and to the output that it is told");
      if (several_cells_ && !kind.has_lines && !contract.beats)
        own.reject("fabric.kind", "this fabric takes packets of one cell only");
    }
  } catch (const InputError& error) {
    throw InputError(as_node_keys(error.what()));
  }
  for (const auto& [key, value] : own.resolved()) {
    if (key.rfind("fabric.", 0) != 0) continue;
    const std::string name = node_table + key.substr(key.find('.') + 1);
    const Scenario::Entry given =
        scenario.has(name) ? scenario.entries().at(name) : Scenario::Entry{{}, scenario.name(), true};
    scenario.set(name, {value, given.where, given.optional});
    static_cast<void>(scenario.value(name));
  }
}

std::unique_ptr<models::Fabric> NodeDesigns::build(const char* name, models::network::NodeId index) {
  Node& node = nodes_[index];
  std::unique_ptr<models::Fabric> fabric;
  try {
    fabric = node.design->build(name, node.instruments);
  } catch (const models::ConfigError& error) {
    throw models::ConfigError(key_of(error, node_table), as_node_keys(error.what()));
  }
  const std::vector<models::SlottedFabric*> parts = fabric->nodes();
  if (parts.size() == 1) node.stages = node.design->architecture();
  if (node.stages.empty()) return fabric;
  for (analytic::Architecture& stage : node.stages) stage.several_cells = several_cells_;
  const auto report = [name = std::string(name),
                       clock = fabric->clock()](const analytic::laws::Breach& breach) {
    std::string text = breach.text;
    if (const std::size_t gap = text.find("{}"); gap != std::string::npos)
      text.replace(gap, 2, breach.input ? fmt::format("a packet from input {}", *breach.input) : "a packet");
    const Cycles cycle =
        clock.cycles_per_slot * static_cast<std::uint64_t>(std::max<std::int64_t>(breach.time, 0));
    SC_REPORT_ERROR((std::string("switchbench/") + breach.law).c_str(),
                    fmt::format("cycle {}: in {}, {}", cycle.count(), name, text).c_str());
  };
  node.laws = std::make_unique<NodeLaws>(node.stages, *parts[0], report);
  return fabric;
}

void NodeDesigns::add_instruments(Instruments& instruments) {
  std::map<std::string, std::function<std::string()>> checks;
  for (const analytic::Architecture& stage : nodes_.front().stages) {
    for (const analytic::laws::Promise& promise : analytic::laws::promises(stage))
      checks.emplace(promise.law, [text = promise.text] { return "at every node, " + std::string(text); });
  }
  for (const FabricCheck& check : nodes_.front().instruments.checks)
    checks.emplace(check.name,
                   [&check] { return "checked at every node; at the first, " + check.evidence(); });
  for (auto& [name, evidence] : checks) instruments.checks.push_back({name, std::move(evidence)});
}

}  // namespace switchbench::testbench::network
