#include <algorithm>
#include <cmath>
#include <utility>

#include <switchbench/analytic/network.hpp>

namespace switchbench::analytic::network {
namespace {

/// Follows the packets for one end at a time.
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

  void add(std::uint32_t end, const std::function<double(std::uint32_t, std::uint32_t)>& rate) {
    end_ = end;
    order_.clear();
    steps_.clear();
    for (std::uint32_t from = 0; from < graph_.entries.size() && !found.stray; ++from) {
      const double flow = rate(from, end);
      if (flow <= 0) continue;
      visit({graph_.entries[from], none});
      states_[index_of({graph_.entries[from], none})].flow = flow;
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
    if (node != graph_.links[graph_.exits[end_]].from) {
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
    if (state.first == state.last) {
      found.loads[graph_.exits[end_]] += state.flow;
      found.turns[lane.link][places_[graph_.exits[end_]]] += state.flow;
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
  std::vector<Lane> order_;
  std::vector<Lane> steps_;
};

}  // namespace

Survey survey(const Graph& graph, const Routing& routing,
              const std::function<double(std::uint32_t, std::uint32_t)>& rate) {
  Surveyor surveyor(graph, routing);
  for (std::uint32_t end = 0; end < graph.exits.size() && !surveyor.found.stray; ++end)
    surveyor.add(end, rate);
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
  std::vector<std::uint32_t> from_node(graph.outputs.size(), none);
  from_node[graph.links[graph.exits[end]].from] = 1;
  bool changed = true;
  const auto relax = [&](const Graph::Link& link) {
    if (link.from == none || link.to == none || from_node[link.to] >= from_node[link.from] - 1) return;
    from_node[link.from] = from_node[link.to] + 1;
    changed = true;
  };
  // Sweeping both ways settles a regular topology in a few rounds.
  while (std::exchange(changed, false)) {
    std::for_each(graph.links.begin(), graph.links.end(), relax);
    std::for_each(graph.links.rbegin(), graph.links.rend(), relax);
  }
  std::vector<std::uint32_t> hops;
  for (const std::uint32_t entry : graph.entries) hops.push_back(from_node[graph.links[entry].to]);
  return hops;
}

double unbuffered_butterfly(std::uint32_t radix, std::uint32_t levels, double load) {
  for (std::uint32_t level = 0; level < levels; ++level) load = 1 - std::pow(1 - load / radix, radix);
  return load;
}

}  // namespace switchbench::analytic::network
