#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/crossbar.hpp>

#include "common/port_set.hpp"
#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {

/// Request, grant and accept, repeated among the ports still unmatched. `Policy` derives from this and has
///
///     Port grant(const Requests&, Port output, const PortSet& inputs, std::uint32_t round);
///     Port accept(const Requests&, Port input, const PortSet& outputs, std::uint32_t round);
template <class Policy, class Base = Scheduler>
class Iterative : public Base {
 public:
  /// A cycle to grant and a cycle to accept, in each round.
  [[nodiscard]] static Cycles latency(const CrossbarConfig& config) { return Cycles(2) * config.iterations; }

  void match(const Requests& requests, Matching& matching) final {
    for (const Port output : requests.outputs()) grant_one(requests, output, requests.inputs(output), 0);
    accept_all(requests, matching, 0);
    if (rounds_ > 1) iterate(requests, matching);
  }

 protected:
  template <class... State>
  Iterative(const sc_core::sc_module_name& name, const CrossbarConfig& config, const State&... state)
      : Base(name, state...),
        rounds_(config.iterations),
        all_inputs_(all_ports(config.inputs)),
        grants_(config.inputs) {}

  [[nodiscard]] std::uint32_t rounds() const { return rounds_; }

 private:
  void iterate(const Requests& requests, Matching& matching) {
    PortSet free_inputs = all_inputs_;
    PortSet free_outputs = requests.outputs();
    PortSet asking;
    std::size_t known = 0;
    for (std::uint32_t round = 1; round < rounds_ && known < matching.size(); ++round) {
      for (; known < matching.size(); ++known) {
        free_inputs.erase(matching[known].input);
        free_outputs.erase(matching[known].output);
      }
      for (const Port output : free_outputs) {
        asking.assign_common(requests.inputs(output), free_inputs);
        if (!asking.empty()) grant_one(requests, output, asking, round);
      }
      accept_all(requests, matching, round);
    }
  }

  void grant_one(const Requests& requests, Port output, const PortSet& inputs, std::uint32_t round) {
    const Port input = static_cast<Policy&>(*this).grant(requests, output, inputs, round);
    grants_[input].insert(output);
    granted_.insert(input);
  }

  void accept_all(const Requests& requests, Matching& matching, std::uint32_t round) {
    for (const Port input : granted_) {
      add_link(matching, input, static_cast<Policy&>(*this).accept(requests, input, grants_[input], round));
      grants_[input].clear();
    }
    granted_.clear();
  }

  std::uint32_t rounds_;
  PortSet all_inputs_;
  std::vector<PortSet> grants_;  // by input: the outputs that granted it in this round
  PortSet granted_;
};

}  // namespace switchbench::models::crossbar
