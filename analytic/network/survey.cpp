#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include <switchbench/analytic/network.hpp>

namespace switchbench::analytic::network {
namespace {

/// Follows the packets for one destination at a time.
class Surveyor {
 public:
  Surveyor(const Graph& graph, const Routing& routing)
      : graph_(graph),
        routing_(routing),
        places_(graph.links.size()),
        states_(graph.links.size() * routing.groups) {
    for (const std::vector<std::uint32_t>& outputs : graph.outputs) {
      for (std::uint32_t output = 0; output < outputs.size(); ++output) places_[outputs[output]] = output;
    }
    found.loads.resize(graph.links.size());
    found.follows.resize(states_.size());
    for (const Graph::Link& link : graph.links)
      found.turns.emplace_back(link.to == none ? 0 : graph.outputs[link.to].size());
  }

  /// `rates` is what each end sends to each of the `count` from `end` on, which the routing treats alike.
  void add(std::uint32_t end, std::uint32_t count, const std::vector<double>& rates) {
    end_ = end;
    count_ = count;
    last_node_ = graph_.links[graph_.exits[end]].from;
    order_.clear();
    steps_.clear();
    for (std::uint32_t from = 0; from < rates.size() && !found.stray; ++from) {
      if (rates[from] <= 0) continue;
      visit({graph_.entries[from], none});
      states_[index_of({graph_.entries[from], none})].flow = rates[from] * count;
    }
    for (auto lane = order_.rbegin(); lane != order_.rend() && !found.stray; ++lane) pass_on(*lane);
  }

  Survey found;

 private:
  struct State {
    std::uint32_t end = none;  // for which the rest holds
    bool open = false;
    std::size_t first = 0;  // of its steps
    std::size_t last = 0;
    double flow = 0;
  };

  [[nodiscard]] std::size_t index_of(Lane lane) const {
    return std::size_t{lane.link} * routing_.groups + (lane.group == none ? 0 : lane.group);
  }

  /// Lists a lane after all that can follow it.
  void visit(Lane lane) {
    State& state = states_[index_of(lane)];
    const std::uint32_t node = graph_.links[lane.link].to;
    if (state.end == end_) {
      if (state.open) found.stray = {node, end_, true};
      return;
    }
    state = {end_, true, steps_.size(), steps_.size(), 0};
    if (node != last_node_) {
      routing_.next(lane, end_, steps_);
      state.last = steps_.size();
      if (state.first == state.last) found.stray = {node, end_, false};
      for (std::size_t step = state.first; step < state.last && !found.stray; ++step) visit(steps_[step]);
    }
    state.open = false;
    order_.push_back(lane);
  }

  void pass_on(Lane lane) {
    const State& state = states_[index_of(lane)];
    found.loads[lane.link] += state.flow;
    for (std::uint32_t end = end_; state.first == state.last && end < end_ + count_; ++end) {
      found.loads[graph_.exits[end]] += state.flow / count_;
      found.turns[lane.link][places_[graph_.exits[end]]] += state.flow / count_;
    }
    found.has_choices |= state.last - state.first > 1;
    std::vector<Lane>& follows = found.follows[index_of(lane)];
    for (std::size_t step = state.first; step < state.last; ++step) {
      const Lane next = steps_[step];
      const double share = state.flow / static_cast<double>(state.last - state.first);
      states_[index_of(next)].flow += share;
      found.turns[lane.link][places_[next.link]] += share;
      const auto is_next = [&](Lane known) { return known.link == next.link && known.group == next.group; };
      if (std::none_of(follows.begin(), follows.end(), is_next)) follows.push_back(next);
    }
  }

  const Graph& graph_;
  const Routing& routing_;
  std::vector<std::uint32_t> places_;  // by link, which output of its node it is
  std::vector<State> states_;          // by lane
  std::uint32_t end_ = 0;
  std::uint32_t count_ = 1;
  std::uint32_t last_node_ = 0;
  std::vector<Lane> order_;
  std::vector<Lane> steps_;
};

/// The fewest counted links on a way between two ends, by a breadth-first search back from the second.
class CrossingSearch {
 public:
  CrossingSearch(const Graph& graph, const std::vector<bool>& counted)
      : graph_(graph), counted_(counted), senders_(graph.outputs.size()) {
    for (std::uint32_t index = 0; index < graph.links.size(); ++index) {
      const Graph::Link& link = graph.links[index];
      if (link.from != none && link.to != none) senders_[link.to].push_back({link.from, cost(index)});
    }
  }

  /// From each end; `none` where there is no way.
  [[nodiscard]] std::vector<std::uint32_t> to(std::uint32_t end) {
    const std::uint32_t exit = graph_.exits[end];
    if (graph_.links[exit].from != root_) search(graph_.links[exit].from);
    std::vector<std::uint32_t> fewest;
    fewest.reserve(graph_.entries.size());
    for (const std::uint32_t entry : graph_.entries) {
      const std::uint32_t between = distances_[graph_.links[entry].to];
      fewest.push_back(between == none ? none : cost(entry) + between + cost(exit));
    }
    return fewest;
  }

 private:
  struct Sender {
    std::uint32_t node;
    std::uint32_t cost;
  };

  [[nodiscard]] std::uint32_t cost(std::uint32_t link) const { return counted_[link] ? 1 : 0; }

  void search(std::uint32_t root) {
    root_ = root;
    distances_.assign(senders_.size(), none);
    distances_[root] = 0;
    for (std::deque<std::uint32_t> open = {root}; !open.empty();) {
      const std::uint32_t node = open.front();
      open.pop_front();
      for (const Sender& sender : senders_[node]) {
        if (distances_[node] + sender.cost >= distances_[sender.node]) continue;
        distances_[sender.node] = distances_[node] + sender.cost;
        sender.cost == 0 ? open.push_front(sender.node) : open.push_back(sender.node);
      }
    }
  }

  const Graph& graph_;
  const std::vector<bool>& counted_;
  std::vector<std::vector<Sender>> senders_;  // by node
  std::uint32_t root_ = none;
  std::vector<std::uint32_t> distances_;  // by node, to the root
};

}  // namespace

Survey survey(const Graph& graph, const Routing& routing, const Rate& rate) {
  Surveyor surveyor(graph, routing);
  std::vector<double> rates(graph.entries.size());
  const auto is_like = [&](std::uint32_t first, std::uint32_t end) {
    if (!routing.by_node || graph.links[graph.exits[end]].from != graph.links[graph.exits[first]].from)
      return false;
    for (std::uint32_t from = 0; from < rates.size(); ++from) {
      if (rate(from, end) != rates[from]) return false;
    }
    return true;
  };
  for (std::uint32_t end = 0; end < graph.exits.size() && !surveyor.found.stray;) {
    const std::uint32_t first = end++;
    for (std::uint32_t from = 0; from < rates.size(); ++from) rates[from] = rate(from, first);
    while (end < graph.exits.size() && is_like(first, end)) ++end;
    surveyor.add(first, end - first, rates);
  }
  return std::move(surveyor.found);
}

std::vector<std::uint32_t> find_cycle(const std::vector<std::vector<std::uint32_t>>& next) {
  std::vector<std::size_t> tried(next.size());
  std::vector<bool> on_path(next.size());
  std::vector<std::uint32_t> path;
  for (std::uint32_t start = 0; start < next.size(); ++start) {
    for (path = {start}; !path.empty();) {
      const std::uint32_t one = path.back();
      on_path[one] = tried[one] < next[one].size();
      if (!on_path[one]) {
        path.pop_back();
        continue;
      }
      const std::uint32_t other = next[one][tried[one]++];
      if (on_path[other]) return {std::find(path.begin(), path.end(), other), path.end()};
      path.push_back(other);
    }
  }
  return {};
}

std::vector<std::uint32_t> fewest_hops(const Graph& graph, std::uint32_t end) {
  std::vector<bool> leads_to_node;
  for (const Graph::Link& link : graph.links) leads_to_node.push_back(link.to != none);
  return CrossingSearch(graph, leads_to_node).to(end);
}

Crossings fewest_crossings(const Graph& graph, const std::vector<bool>& counted, const Rate& rate) {
  CrossingSearch search(graph, counted);
  Crossings found{std::vector<double>(graph.entries.size())};
  for (std::uint32_t to = 0; to < graph.exits.size(); ++to) {
    const std::vector<std::uint32_t> fewest = search.to(to);
    for (std::uint32_t from = 0; from < fewest.size(); ++from) {
      const double flow = rate(from, to);
      found.by_sender[from] += flow * fewest[from];
      if (flow > 0) found.most = std::max(found.most, fewest[from]);
    }
  }
  return found;
}

double unbuffered_butterfly(std::uint32_t radix, std::uint32_t levels, double load) {
  for (std::uint32_t level = 0; level < levels; ++level) load = 1 - std::pow(1 - load / radix, radix);
  return load;
}

}  // namespace switchbench::analytic::network
