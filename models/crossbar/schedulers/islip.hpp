#pragma once

#include "common/round_robin_arbiter.hpp"
#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// iSLIP: outputs grant, and inputs accept, in round-robin order. The pointers move only when a grant of the
/// first round is accepted, which draws the outputs' pointers apart and starves no queue.
class Islip final : public Iterative<Islip> {
 public:
  [[nodiscard]] static Cycles latency(const CrossbarConfig& config) {
    return (RoundRobinArbiters::latency_of(config, config.inputs) +
            RoundRobinArbiters::latency_of(config, config.outputs)) *
           config.iterations;
  }

  Islip(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config),
        grant_("grant_arbiters", config, config.outputs, config.inputs),
        accept_("accept_arbiters", config, config.inputs, config.outputs),
        grant_latency_(grant_.latency()),
        round_latency_(grant_latency_ + accept_.latency()) {}

  Port grant(const Requests& requests, Port output, const PortSet& inputs, std::uint32_t round) {
    return grant_.grant(output, inputs, requests.cycle() + round_latency_ * round);
  }

  Port accept(const Requests& requests, Port input, const PortSet& outputs, std::uint32_t round) {
    const Port output =
        accept_.grant(input, outputs, requests.cycle() + round_latency_ * round + grant_latency_);
    if (round == 0) {
      grant_.advance(output, input);
      accept_.advance(input, output);
    }
    return output;
  }

  [[nodiscard]] std::uint64_t grants_in_lockstep() const override {
    return grant_.grants_in_lockstep() + accept_.grants_in_lockstep();
  }

 private:
  RoundRobinArbiters grant_;
  RoundRobinArbiters accept_;
  Cycles grant_latency_;
  Cycles round_latency_;
};

}  // namespace switchbench::models::crossbar
