#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/random.hpp>

namespace switchbench::models::crossbar {

/// The matching whose queues hold the most cells, with ties broken at random: the yardstick for the others.
///
/// The Hungarian method, over the requests alone. Every port has a price; no request weighs more than the
/// prices of its two ports, a matched one weighs exactly that, and an unmatched port's price is 0.
class MaxWeight final : public blocks::Stateful<Scheduler, Random> {
 public:
  MaxWeight(const sc_core::sc_module_name& name, const CrossbarConfig& config);

  void match(const Requests& requests, Matching& matching) override;

 private:
  using Weight = std::int64_t;
  static constexpr Port none = max_ports;

  struct Edge {
    Port input;
    Weight weight;
  };
  struct Output {
    std::vector<Edge> edges;
    Weight price = 0;
    Port partner = none;
  };
  struct Input {
    Weight price = 0;
    Port partner = none;
    Weight distance = 0;  // from the current search's root, by the output `via`
    Port via = none;
  };
  /// The cheapest way found to fit in one more output: a path that ends at a free input, or that leaves
  /// `output` unmatched.
  struct PathEnd {
    Weight distance;
    Port output;
    Port input;
  };

  void add(Port root);
  PathEnd search(Port root);
  void reach_from(Port output, Weight distance);

  std::vector<Output> outputs_;
  std::vector<Input> inputs_;
  PortSet frontier_;
  PortSet settled_;
};

}  // namespace switchbench::models::crossbar
