#include "crossbar/schedulers/max_weight.hpp"

#include <algorithm>
#include <utility>

#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {
namespace {

// A random number below `tie_range` is added to each weight to break ties. Over a whole matching they add up
// to less than one cell's weight.
constexpr std::uint32_t tie_range = 1U << 16U;
constexpr std::int64_t cell = std::int64_t{tie_range} * max_ports;

}  // namespace

MaxWeight::MaxWeight(const sc_core::sc_module_name& name, const CrossbarConfig& config)
    : Stateful(name, {config.seed, 0}), outputs_(config.outputs), inputs_(config.inputs) {}

void MaxWeight::match(const Requests& requests, Matching& matching) {
  for (const Port port : requests.outputs()) {
    Output& output = outputs_[port];
    output.edges.clear();
    output.price = 0;
    output.partner = none;
    for (const Port input : requests.inputs(port)) {
      const Weight weight = requests.length(input, port) * cell + state_.below(tie_range);
      output.edges.push_back({input, weight});
      output.price = std::max(output.price, weight - inputs_[input].price);
    }
    add(port);
  }
  for (const Port output : requests.outputs()) {
    const Port input = outputs_[output].partner;
    if (input == none) continue;
    add_link(matching, input, output);
    inputs_[input] = {};
  }
}

void MaxWeight::add(Port root) {
  const PathEnd end = search(root);
  outputs_[root].price -= end.distance;
  for (const Port port : settled_) {
    Input& input = inputs_[port];
    input.price += end.distance - input.distance;
    outputs_[input.partner].price -= end.distance - input.distance;
  }
  frontier_.clear();
  settled_.clear();

  Port input = std::exchange(outputs_[end.output].partner, end.input);
  if (end.input != none) inputs_[end.input].partner = end.output;
  while (input != none) {
    const Port output = inputs_[input].partner = inputs_[input].via;
    input = std::exchange(outputs_[output].partner, input);
  }
}

// Dijkstra's search for the cheapest augmenting path. A request's length is its ports' prices less its
// weight.
MaxWeight::PathEnd MaxWeight::search(Port root) {
  PathEnd end{outputs_[root].price, root, none};
  reach_from(root, 0);
  while (!frontier_.empty()) {
    Port nearest = frontier_.first();
    for (const Port port : frontier_) {
      if (inputs_[port].distance < inputs_[nearest].distance) nearest = port;
    }
    const Input& input = inputs_[nearest];
    if (input.distance >= end.distance) break;
    if (input.partner == none) return {input.distance, input.via, nearest};
    frontier_.erase(nearest);
    settled_.insert(nearest);
    const Weight giving_up = input.distance + outputs_[input.partner].price;
    if (giving_up < end.distance) end = {giving_up, input.partner, none};
    reach_from(input.partner, input.distance);
  }
  return end;
}

void MaxWeight::reach_from(Port output, Weight distance) {
  for (const Edge& edge : outputs_[output].edges) {
    if (settled_.contains(edge.input)) continue;
    Input& input = inputs_[edge.input];
    const Weight through = distance + outputs_[output].price + input.price - edge.weight;
    if (frontier_.contains(edge.input) && input.distance <= through) continue;
    frontier_.insert(edge.input);
    input.distance = through;
    input.via = output;
  }
}

}  // namespace switchbench::models::crossbar
