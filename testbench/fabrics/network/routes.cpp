#include "network/routes.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::testbench::network {

using analytic::network::Lane;
using analytic::network::Survey;
using models::network::Detours;
using models::network::outside;
using models::network::Topology;

static_assert(analytic::network::none == outside && outside == models::network::any_group);

Routes::Routes(Scenario& scenario, const models::NetworkConfig& config) : config_(config) {
  const Topology& topology = config.topology;
  for (const Topology::Link& link : topology.links)
    graph_.links.push_back({link.from, link.to, static_cast<std::uint32_t>(link.delay.count())});
  for (const Topology::Node& node : topology.nodes) graph_.outputs.push_back(node.outputs);
  graph_.entries = topology.entries;
  graph_.exits = topology.exits;
  routing_.groups = config.routing.groups;
  routing_.by_node = config.routing.by_node;
  routing_.next = [&config, steps = std::vector<models::network::Step>()](Lane lane, Port end,
                                                                          std::vector<Lane>& next) mutable {
    const models::network::NodeId node = config.topology.links[lane.link].to;
    const std::vector<models::network::LinkId>& outputs = config.topology.nodes[node].outputs;
    steps.clear();
    config.routing.steps({node, lane.link, lane.group, end}, steps);
    const std::size_t before = next.size();
    for (const auto& [output, group] : steps) {
      if (output >= outputs.size() || group >= config.routing.groups ||
          config.topology.links[outputs[output]].to == outside)
        return next.resize(before);
      next.push_back({outputs[output], group});
    }
  };
  for (Port end = 0; has_detours() && end < topology.ends(); ++end) {
    if (topology.links[topology.entries[end]].to != topology.links[topology.exits[end]].from)
      scenario.reject("fabric.routing",
                      "a detour goes by an end's node, so each end must send and receive at one node");
  }
  all_pairs_ = survey(graph_, routing_, [](Port /*from*/, Port /*to*/) { return 1; });
  if (!all_pairs_.stray) return;
  const auto [node, end, circles] = *all_pairs_.stray;
  const std::vector<std::uint32_t> hops = fewest_hops(graph_, end);
  if (const auto apart = std::find(hops.begin(), hops.end(), analytic::network::none); apart != hops.end())
    scenario.reject("fabric.topology",
                    fmt::format("no links lead from end {} to end {}", apart - hops.begin(), end));
  scenario.reject("fabric.routing",
                  fmt::format("a packet for end {} {} {}", end,
                              circles ? "can go in circles through" : "has no step to another node from",
                              topology.nodes[node].name));
}

bool Routes::has_detours() const {
  return config_.detours == Detours::valiant || config_.detours == Detours::ugal;
}

std::uint32_t Routes::lanes_wanted() const {
  return routing_.groups * (has_detours() ? 2 : 1) + (config_.detours == Detours::adaptive ? 1 : 0);
}

std::vector<std::string> Routes::find_cycle(std::uint32_t lanes) const {
  const std::uint32_t groups = routing_.groups;
  const std::uint32_t legs = has_detours() ? 2 : 1;
  if (config_.detours == Detours::adaptive) lanes = groups;
  const auto index_of = [&](Lane lane, std::uint32_t leg) {
    return lane.link * lanes + models::network::first_lane(leg * groups + lane.group, legs * groups, lanes);
  };
  std::vector<std::vector<std::uint32_t>> next(graph_.links.size() * lanes);
  for (std::uint32_t link = 0; link < graph_.links.size(); ++link) {
    for (std::uint32_t group = 0; group < groups; ++group) {
      for (const Lane& follower : all_pairs_.follows[link * groups + group]) {
        for (std::uint32_t leg = 0; leg < legs; ++leg)
          next[index_of({link, group}, leg)].push_back(index_of(follower, leg));
      }
    }
  }
  // The second leg begins as a packet from the detour's end would.
  for (Port via = 0; legs == 2 && via < graph_.entries.size(); ++via) {
    const std::uint32_t entry = graph_.entries[via];
    for (const std::uint32_t link : config_.topology.nodes[graph_.links[entry].to].inputs) {
      for (const Lane& first : all_pairs_.follows[std::size_t{entry} * groups]) {
        for (std::uint32_t group = 0; group < groups; ++group)
          next[index_of({link, group}, 0)].push_back(index_of(first, 1));
      }
    }
  }
  std::vector<std::string> names;
  for (const std::uint32_t index : analytic::network::find_cycle(next))
    names.push_back(config_.topology.name_of(index / lanes) +
                    (lanes == 1 ? "" : fmt::format(" lane {}", index % lanes)));
  return names;
}

// Where all pairs have one rate, their ways have been followed already.
Survey Routes::survey_of(const analytic::network::Rate& rate) const {
  const double common = rate(0, 0);
  for (Port from = 0; from < graph_.entries.size(); ++from) {
    for (Port to = 0; to < graph_.exits.size(); ++to) {
      if (rate(from, to) != common) return survey(graph_, routing_, rate);
    }
  }
  Survey scaled = all_pairs_;
  for (double& load : scaled.loads) load *= common;
  for (std::vector<double>& turns : scaled.turns) {
    for (double& turn : turns) turn *= common;
  }
  return scaled;
}

std::optional<Survey> Routes::carry(const Traffic& traffic) const {
  const auto load = [&](Port end) { return traffic.has_load() ? traffic.inputs[end].load : 1; };
  const auto rate = [&](Port from, Port to) { return load(from) * traffic.routing[from][to]; };
  if (config_.detours == Detours::none) return survey_of(rate);
  if (config_.detours != Detours::valiant) return std::nullopt;
  const Port ends = config_.inputs;
  std::vector<double> received(ends);
  for (Port from = 0; from < ends; ++from) {
    for (Port to = 0; to < ends; ++to) received[to] += rate(from, to);
  }
  Survey there = survey_of([&](Port from, Port /*via*/) { return load(from) / ends; });
  const Survey on = survey_of([&](Port /*via*/, Port to) { return received[to] / ends; });
  for (std::size_t link = 0; link < graph_.links.size(); ++link) {
    there.loads[link] = (graph_.links[link].to == outside ? 0 : there.loads[link]) +
                        (graph_.links[link].from == outside ? 0 : on.loads[link]);
  }
  there.turns.clear();
  return there;
}

}  // namespace switchbench::testbench::network
