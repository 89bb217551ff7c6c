#include "network/node_designs.hpp"

#include <algorithm>
#include <map>
#include <regex>

#include <switchbench/models/random.hpp>

#include "common/catalog.hpp"
#include "links/keys.hpp"
#include "monitors/class_metrics.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::network {
namespace {

const std::string node_table = "node.";

/// Where a key of one switch stands in a network's scenario. Those of its links stay under `[fabric]`.
std::string in_network(const std::string& key) {
  static const std::vector<Key> of_links = link_keys();
  const auto is_it = [&](const Key& known) { return known.name == key; };
  if (key.rfind("fabric.", 0) != 0 || std::any_of(of_links.begin(), of_links.end(), is_it)) return key;
  return node_table + key.substr(key.find('.') + 1);
}

/// The same for each key in a message.
std::string reworded(std::string text) {
  static const std::regex key(R"(\bfabric\.[a-z_]+)");
  std::string done;
  for (std::smatch found; std::regex_search(text, found, key); text = found.suffix())
    done += found.prefix().str() + in_network(found.str());
  return std::regex_replace(done + text, std::regex(R"(\[fabric\])"), "[node]");
}

/// A scenario in which the node is the fabric. Its traffic says only what the node must be able to carry.
Scenario node_scenario(const Scenario& scenario) {
  Scenario own(scenario.name(), scenario.directory());
  for (const auto& [key, entry] : scenario.entries()) {
    const std::string own_key = "fabric." + key.substr(key.find('.') + 1);
    // The topology has each link's delay.
    if (key == in_network(own_key) && key != "fabric.link_delay") own.set(own_key, entry);
    if (key == "traffic.classes") own.set(key, entry);
    if (key == "traffic.cells")
      own.set(scenario.peek_word("node.kind") == "rtl" ? "traffic.beats" : key, entry);
  }
  own.set("traffic.load", {{0.1}, scenario.name()});
  return own;
}

/// Marks what a node has read as read, with its defaults. The default headroom differs from node to node.
void resolve_as(const Scenario& own, Scenario& scenario) {
  for (const auto& [key, value] : own.resolved()) {
    const std::string name = in_network(key);
    if (key.rfind("fabric.", 0) != 0 || scenario.resolved().count(name) != 0) continue;
    if (key == "fabric.headroom" && !scenario.has(key)) continue;
    const Scenario::Entry given =
        scenario.has(name) ? scenario.entries().at(name) : Scenario::Entry{{}, scenario.name(), true};
    scenario.set(name, {value, given.where, given.optional});
    static_cast<void>(scenario.value(name));
  }
}

/// The share of their time for which the links into nodes are stopped, for each class and for all.
void add_paused(const models::Network& network, std::size_t nodes, const models::Classes& classes,
                Instruments& instruments) {
  const auto add = [&](const std::string& name, std::uint32_t chosen) {
    const auto sums = [&network, nodes, chosen] {
      const double slots = elapsed_slots(network.clock().ticks(Slots(1)));
      Sums all;
      for (models::network::NodeId node = 0; node < nodes; ++node) {
        const models::LinkedFabric& links = network.node(node);
        for (std::uint32_t index = 0; chosen >> index != 0; ++index) {
          if ((chosen >> index & 1U) == 0) continue;
          all.count += slots * static_cast<double>(links.in.size());
          all.sum += static_cast<double>(links.totals(index).stopped_slots);
        }
      }
      return all;
    };
    if (chosen != 0) instruments.metrics.push_back({name, {}, Statistic::frequency, sums});
  };
  add("paused", classes.lossless);
  for (std::uint32_t index = 0; classes.count > 1 && index < classes.count; ++index)
    add(of_class(index, "paused"), classes.lossless & 1U << index);
}

}  // namespace

NodeDesigns::NodeDesigns(Scenario& scenario, const models::NetworkConfig& network,
                         const std::vector<FabricKind>& kinds, std::uint32_t largest)
    : largest_(largest) {
  std::vector<FabricKind> unicast;
  std::copy_if(kinds.begin(), kinds.end(), std::back_inserter(unicast), [](const FabricKind& kind) {
    return !is_among(kind.name, "network copy-network multicast-switch");
  });
  Scenario own = node_scenario(scenario);
  try {
    const FabricKind& kind = read_kind(own, unicast);
    kind_ = kind.name;
    if (network.lines && !kind.has_lines) own.reject("fabric.kind", "this fabric takes no packets in bytes");
    if (network.classes.count > 1 && !kind.has_classes)
      own.reject("fabric.kind", "this fabric has no classes");
    models::FabricConfig config;
    config.clock = network.clock;
    config.classes = network.classes;
    config.skid_buffers = true;
    config.inputs = config.outputs = 1;
    read_lines(own, kind, config.clock.cycles_per_slot, config);
    read_buffer({own}, config, {"drop", "stall"});
    for (const models::network::Topology::Node& node : network.topology.nodes) {
      config.inputs = static_cast<Port>(node.inputs.size());
      config.outputs = static_cast<Port>(node.outputs.size());
      config.seed = nodes_.empty() ? network.seed : models::mix(models::mix(network.seed) + nodes_.size());
      const bool is_watched = std::count(network.watched.begin(), network.watched.end(), nodes_.size()) != 0;
      config.waves = is_watched ? network.waves : nullptr;
      add_node(own, kind, config, network.topology.input_delays(node));
      if (!scenario.has("fabric.headroom")) own.erase("fabric.headroom");
    }
  } catch (const InputError& error) {
    throw InputError(reworded(error.what()));
  }
  resolve_as(own, scenario);
}

void NodeDesigns::add_node(Scenario& own, const FabricKind& kind, models::FabricConfig config,
                           std::vector<Slots> port_delay) {
  const models::LinkConfig links = read_links(own, kind, largest_, config, std::move(port_delay));
  std::unique_ptr<Design> design = kind.configure(own, config);
  const Contract contract = design->contract();
  if (!contract.slotted || contract.packed_outputs || contract.copies_per_slot != 1)
    own.reject("fabric.kind",
               "a link takes a cell a slot, so a node must send so, and to the output that it is told");
  if (largest_ > 1 && !kind.has_lines && !contract.beats)
    own.reject("fabric.kind", "this fabric takes packets of one cell only");
  LinkPlan plan(own, *design, config, links, largest_);
  nodes_.push_back({std::move(config), std::move(design), std::move(plan)});
}

std::uint32_t NodeDesigns::lossless_classes() const {
  const auto is_lossless = [](const Node& node) { return node.links.promised.lossless; };
  return std::all_of(nodes_.begin(), nodes_.end(), is_lossless) ? config().classes.lossless : 0;
}

bool NodeDesigns::may_drop() const {
  if (all_controlled(config().classes)) return lossless_classes() == 0;
  return std::any_of(nodes_.begin(), nodes_.end(), [](const Node& node) {
    return node.design->contract().may_drop || node.links.drops_at_inputs || !never_drops(node.config);
  });
}

models::network::Fabrics NodeDesigns::fabrics() {
  models::network::Fabrics fabrics{[this](const char* name, models::network::NodeId index) {
    try {
      return nodes_[index].design->build(name, nodes_[index].instruments);
    } catch (const models::ConfigError& error) {
      throw models::ConfigError(in_network(error.setting()), reworded(error.what()));
    }
  }};
  for (const Node& node : nodes_) fabrics.links.push_back(node.links.config);
  const std::vector<analytic::Architecture> stages = design(0).architecture();
  fabrics.back_to_back = largest_ > 1 && !stages.empty() && stages.back().holds_packets &&
                         stages.back().service_probability == 1;
  return fabrics;
}

void NodeDesigns::watch(models::Network& network, Instruments& instruments) {
  checks_.emplace(network);
  std::map<std::string, std::function<std::string()>> checks;
  for (const Node& node : nodes_) {
    const std::vector<analytic::laws::Promise> promises =
        checks_->add(carrying(node.design->architecture(), node.config, largest_ > 1), node.links.promised);
    for (const analytic::laws::Promise& promise : promises)
      checks.emplace(promise.law, [text = promise.text] { return "at every node, " + std::string(text); });
  }
  for (const FabricCheck& check : nodes_.front().instruments.checks)
    checks.emplace(check.name,
                   [&check] { return "checked at every node; at the first, " + check.evidence(); });
  for (auto& [name, evidence] : checks) instruments.checks.push_back({name, std::move(evidence)});
  add_paused(network, nodes_.size(), config().classes, instruments);
}

}  // namespace switchbench::testbench::network
