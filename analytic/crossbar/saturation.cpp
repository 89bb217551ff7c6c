#include <algorithm>
#include <cmath>
#include <numeric>

#include <switchbench/analytic/crossbar.hpp>

#include "crossbar/closed_network.hpp"

namespace switchbench::analytic::crossbar {
namespace {

// With different routing every head is a class of its own. Outputs are taken in turn, keeping the weight of
// each set of heads already placed. An input needs a bit of that set only from its first output to its last,
// so sparse routing is cheap at any size.
class HeadClasses {
 public:
  explicit HeadClasses(const Layout& layout) : links_(layout.links), visits_(layout.rates.size()) {
    std::vector<std::size_t> last_output(layout.inputs);
    for (std::size_t i = 0; i < layout.inputs; ++i) {
      for (std::size_t j = 0; j < visits_.size(); ++j)
        last_output[i] = layout.row(i)[j] > 0.0 ? j : last_output[i];
    }
    std::vector<std::size_t> holder;  // The input that has each bit, or `layout.inputs`.
    for (std::size_t j = 0; j < visits_.size(); ++j) {
      for (std::size_t i = 0; i < layout.inputs; ++i) {
        if (layout.row(i)[j] == 0.0) continue;
        auto bit = std::find(holder.begin(), holder.end(), i);
        if (bit == holder.end()) bit = std::find(holder.begin(), holder.end(), layout.inputs);
        if (bit == holder.end()) bit = holder.insert(bit, i);
        *bit = i;
        visits_[j].push_back({i, static_cast<std::size_t>(bit - holder.begin()),
                              layout.row(i)[j] / layout.rates[j], last_output[i] == j});
      }
      for (const Visit& visit : visits_[j]) holder[visit.bit] = visit.last ? layout.inputs : visit.input;
    }
    bits_ = holder.size();
  }

  // Multiplications for one constant.
  [[nodiscard]] double work() const {
    double pairs = 0.0;
    for (const auto& visits : visits_) pairs += std::pow(visits.size(), 2);
    return std::ldexp(pairs, static_cast<int>(bits_));
  }

  // Of the network without input `absent`, if there is one of that number.
  [[nodiscard]] double log_constant(std::size_t absent) const {
    Vector weight(std::size_t{1} << bits_);
    weight[0] = 1.0;
    double log_scale = 0.0;
    for (const auto& visits : visits_) {
      place_heads(weight, visits, absent);
      for (const Visit& visit : visits) {
        if (visit.last && visit.input != absent) require_placed(weight, std::size_t{1} << visit.bit);
      }
      const double scale = *std::max_element(weight.begin(), weight.end());
      for (double& value : weight) value /= scale;
      log_scale += std::log(scale);
    }
    return log_scale;
  }

 private:
  struct Visit {
    std::size_t input;
    std::size_t bit;
    double demand;
    bool last;
  };

  // Adds every queue of heads that one output can hold, one place at a time.
  void place_heads(Vector& weight, const std::vector<Visit>& visits, std::size_t absent) const {
    Vector shorter = weight;
    for (std::size_t length = 1; length <= visits.size(); ++length) {
      Vector longer(weight.size());
      for (const Visit& visit : visits) {
        if (visit.input == absent) continue;
        const std::size_t mask = std::size_t{1} << visit.bit;
        const double factor = visit.demand / static_cast<double>(std::min(length, links_));
        for (std::size_t set = mask; set < weight.size(); set = (set + 1) | mask) {
          longer[set] += factor * shorter[set ^ mask];
        }
      }
      for (std::size_t set = 0; set < weight.size(); ++set) weight[set] += longer[set];
      shorter.swap(longer);
    }
  }

  // Keeps the sets that hold this head, and frees its bit.
  static void require_placed(Vector& weight, std::size_t mask) {
    for (std::size_t set = mask; set < weight.size(); set = (set + 1) | mask) {
      weight[set ^ mask] = weight[set];
      weight[set] = 0.0;
    }
  }

  std::size_t links_;
  std::vector<std::vector<Visit>> visits_;  // By output.
  std::size_t bits_ = 0;
};

// Empty if that is too much work.
Vector throughput_by_input(const Layout& layout) {
  const auto inputs = static_cast<double>(layout.inputs);
  if (layout.same_routing()) return Vector(layout.inputs, backlogged_throughput(layout) / inputs);
  const HeadClasses network(layout);
  if (network.work() * inputs > 1e9) return {};
  const double log_all = network.log_constant(layout.inputs);
  Vector flows;
  for (std::size_t i = 0; i < layout.inputs; ++i)
    flows.push_back(std::exp(network.log_constant(i) - log_all));
  return flows;
}

}  // namespace

Saturation saturation(const Switch& fabric) {
  const Layout layout(fabric);
  Saturation result;
  result.inputs = throughput_by_input(layout);
  if (result.inputs.empty()) return {Status::too_large, 0.0, 0.0, Vector(layout.inputs), std::nullopt};

  const auto inputs = static_cast<double>(layout.inputs);
  result.throughput = std::accumulate(result.inputs.begin(), result.inputs.end(), 0.0) / inputs;
  const Vector flows = layout.output_flows(result.inputs);
  for (std::size_t j = 0; j < flows.size(); ++j)
    result.delivered += std::min(flows[j], layout.rates[j]) / inputs;
  const auto [least, most] = std::minmax_element(result.inputs.begin(), result.inputs.end());
  if (*most - *least <= 1e-9 * *most) {
    result.stable_load = result.throughput / std::max(1.0, layout.busiest_line(result.inputs));
  }
  return result;
}

}  // namespace switchbench::analytic::crossbar
