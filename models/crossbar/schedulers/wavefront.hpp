#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/crossbar.hpp>

#include "common/port_set.hpp"
#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {

/// The wrapped wavefront arbiter. The requests form a square whose wrapped diagonals are visited in turn,
/// and a request wins if its row and column are still free. Diagonal d joins input j + d to output j.
/// The state is the first diagonal, which moves on with each matching.
///
/// Rather than visit every cell, each output waits at the next diagonal on which a free input asks for it.
class Wavefront final : public blocks::Stateful<Scheduler, Port> {
 public:
  Wavefront(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Stateful(name),
        side_(std::max(config.inputs, config.outputs)),
        all_inputs_(all_ports(config.inputs)),
        waiting_(side_) {}

  void match(const Requests& requests, Matching& matching) override {
    PortSet free_inputs = all_inputs_;
    PortSet asking;
    for (const Port output : requests.outputs()) wait(output, requests.inputs(output));
    while (!diagonals_.empty()) {
      const Port diagonal = diagonals_.first_from(state_);
      for (const Port output : waiting_[diagonal]) {
        const Port input = wrap(output + diagonal);
        if (free_inputs.contains(input)) {
          free_inputs.erase(input);
          add_link(matching, input, output);
          continue;
        }
        asking.assign_common(requests.inputs(output), free_inputs);
        if (!asking.empty()) wait(output, asking);
      }
      waiting_[diagonal].clear();
      diagonals_.erase(diagonal);
    }
    state_ = successor(state_, side_);
  }

 private:
  [[nodiscard]] Port wrap(Port sum) const { return sum < side_ ? sum : sum - side_; }

  void wait(Port output, const PortSet& inputs) {
    const Port diagonal = wrap(inputs.first_from(wrap(output + state_)) + side_ - output);
    waiting_[diagonal].insert(output);
    diagonals_.insert(diagonal);
  }

  Port side_;

  PortSet all_inputs_;
  std::vector<PortSet> waiting_;  // outputs, by diagonal
  PortSet diagonals_;             // those with a waiting output
};

}  // namespace switchbench::models::crossbar
