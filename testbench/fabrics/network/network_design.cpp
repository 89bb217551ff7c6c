#include "network/network_design.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "network/link_loads.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::network {
namespace {

using models::network::Detours;

void add_metrics(Instruments& instruments, const models::Network& network) {
  const auto add = [&](const char* name, Statistic statistic, auto sum) {
    instruments.metrics.push_back({name, {}, statistic, [&totals = network.totals(), sum] {
                                     return Sums{static_cast<double>(totals.packets), sum(totals)};
                                   }});
  };
  const auto cycles = static_cast<double>(network.clock().cycles_per_slot.count());
  using Totals = models::Network::Totals;
  add("latency_cycles", Statistic::mean, [](const Totals& all) { return all.latency; });
  if (!network.has_lines()) {
    add("unloaded_latency", Statistic::mean, [](const Totals& all) { return all.unloaded; });
    add("wait", Statistic::mean,
        [cycles](const Totals& all) { return (all.latency - all.unloaded) / cycles; });
  }
  add("hops", Statistic::mean, [](const Totals& all) { return static_cast<double>(all.hops); });
}

std::vector<models::network::NodeId> read_watched(Scenario& scenario,
                                                  const models::network::Topology& topology) {
  const std::string key = "fabric.wave_nodes";
  if (!scenario.has(key)) return {0};
  std::vector<std::string> names;
  for (const models::network::Topology::Node& node : topology.nodes) names.push_back(node.name);
  const Value& given = scenario.value(key);
  std::set<models::network::NodeId> watched;
  for (const Value& item : scenario.is_list(key) ? std::get<Value::List>(given.data) : Value::List{given}) {
    const auto* name = std::get_if<std::string>(&item.data);
    const auto found = name != nullptr ? std::find(names.begin(), names.end(), *name) : names.end();
    if (found == names.end()) {
      scenario.reject(key, fmt::format("no node is called {}; the names run from {} to {}", to_toml(item),
                                       names.front(), names.back()));
    }
    watched.insert(static_cast<models::network::NodeId>(found - names.begin()));
  }
  return {watched.begin(), watched.end()};
}

}  // namespace

std::vector<std::string> metric_names() { return {"latency_cycles", "unloaded_latency", "wait", "hops"}; }

NetworkDesign::NetworkDesign(Scenario& scenario, const models::FabricConfig& common,
                             const std::vector<FabricKind>& kinds,
                             const std::vector<RoutingKind>& own_routings, std::uint32_t largest)
    : layout_(read_layout(scenario)), config_{common, layout_.topology} {
  if (common.buffer) scenario.reject("fabric.buffer", "a network's buffers are its nodes'; set node.buffer");
  if (common.lines && !common.lines->port_gbps.empty())
    scenario.reject("fabric.port_gbps", "a network's lines have one speed");
  config_.holds_back = false;
  config_.watched = read_watched(scenario, config_.topology);
  const std::string routing = read_routing(scenario, layout_, own_routings, config_);
  is_shortest_ = is_among(routing, "dimension-order destination-tag nearest-ancestor shortest-path") ||
                 (routing == "adaptive" && layout_.kind != "dragonfly");
  routes_.emplace(scenario, config_);
  read_nodes(scenario, kinds, largest);
  refuse_deadlock(scenario);
}

NetworkDesign::NetworkDesign(const Section& section, const models::FabricConfig& common)
    : layout_{"butterfly", models::network::butterfly(common.inputs, 1, {})},
      config_{common, layout_.topology, models::network::shortest_path(layout_.topology)},
      node_table_(section.prefix()) {
  if (section.is_router || !section.is_built())
    section.scenario.reject(section.key("queues"),
                            "virtual channels are for a fabric by itself, or a network's nodes");
  config_.nodes = read_channels(section);
  config_.holds_back = false;
  config_.watched = {0};
  routes_.emplace(section.scenario, config_);
}

void NetworkDesign::read_nodes(Scenario& scenario, const std::vector<FabricKind>& kinds,
                               std::uint32_t largest) {
  if (scenario.peek_word("node.queues") == "vc") {
    scenario.choice("node.kind", {"crossbar"});
    scenario.choice("fabric.flow_control", {"credit"});
    config_.nodes = read_channels({scenario, "node"});
    return;
  }
  config_.nodes = nodes_.emplace(scenario, config_, kinds, largest).fabrics();
}

void NetworkDesign::refuse_deadlock(Scenario& scenario) {
  const std::string remedy = fmt::format(
      channels() != nullptr ? "set node.vcs = {}" : R"(use nodes with queues = "vc" and vcs = {})",
      routes_->lanes_wanted() * config_.classes.count);
  if (config_.detours == Detours::adaptive && lanes() < routes_->lanes_wanted())
    scenario.reject("fabric.routing", "adaptive routing needs a lane beside those to escape by; " + remedy);
  if (nodes_ && !nodes_->has_flow_control()) return;
  const std::vector<std::string> cycle = routes_->find_cycle(lanes());
  may_deadlock_ = !cycle.empty();
  const std::string key = "fabric.allow_deadlock";
  if ((scenario.has(key) && scenario.flag(key, false)) || cycle.empty()) return;
  scenario.reject(
      "fabric.routing",
      fmt::format("this can deadlock, with packets on each of these waiting for the next, and on the last "
                  "for the first: {}. To avoid it, {}; to run it all the same, set {} = true",
                  fmt::join(cycle, ", "),
                  routes_->find_cycle(routes_->lanes_wanted()).empty() ? remedy : "choose another routing",
                  key));
}

Contract NetworkDesign::contract() const {
  Contract contract;
  contract.has_links = true;
  contract.unlimited_queue = true;
  contract.may_drop = nodes_ && nodes_->may_drop();
  contract.lossless_classes = nodes_ ? nodes_->lossless_classes() : 0;
  const bool one_way = config_.detours == Detours::none && !(config_.spray && routes_->has_choices());
  const bool in_order = nodes_ ? nodes_->design(0).contract().order != Order::none : lanes() == 1;
  contract.order = one_way && in_order ? Order::by_flow : Order::none;
  // All that the buffers and the links can hold.
  std::uint64_t cells = 0;
  for (const models::network::Topology::Link& link : config_.topology.links)
    cells += channels() != nullptr ? channels()->lanes * channels()->buffer : 4 + link.delay.count();
  contract.packets_an_input =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(cells / config_.inputs, 100'000));
  return contract;
}

Theory NetworkDesign::predict(const Traffic& traffic) const {
  return network::predict({layout_, config_, *routes_, nodes_ ? &*nodes_ : nullptr, is_shortest_}, traffic);
}

std::string NetworkDesign::version() const {
  return layout_.digest + (nodes_ ? nodes_->design(0).version() : "");
}

std::unique_ptr<models::Fabric> NetworkDesign::build(const char* name, Instruments& instruments) {
  std::unique_ptr<models::Network> network;
  try {
    network = std::make_unique<models::Network>(name, config_);
  } catch (const models::ConfigError& error) {
    const std::string& key = error.setting();
    throw models::ConfigError(key.rfind("node.", 0) == 0 ? node_table_ + key.substr(key.find('.') + 1) : key,
                              error.what());
  }
  add_metrics(instruments, *network);
  if (node_table_ == "node.") add_link_loads(instruments, config_.topology, *network);
  if (nodes_) {
    nodes_->watch(*network, instruments);
  } else {
    network->recorded.bind(check_.emplace(config_, routes_->graph(), routers_of(config_)));
    RouterCheck::add_promises(instruments);
  }
  instruments.checks.push_back({"deadlock", [may = may_deadlock_] {
                                  return std::string(may ? "none came about, though the routing allows one"
                                                         : "the routing allows none");
                                }});
  return network;
}

}  // namespace switchbench::testbench::network
