#pragma once

#include "common/lockstep_arbiters.hpp"
#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// iSLIP: outputs grant, and inputs accept, in round-robin order. The pointers move only when a grant of the
/// first round is accepted, which draws the outputs' pointers apart and starves no queue.
class Islip final : public Iterative<Islip> {
 public:
  [[nodiscard]] static Cycles latency(const CrossbarConfig& config) {
    return (arbiter_latency(config, config.inputs) + arbiter_latency(config, config.outputs)) *
           config.iterations;
  }

  Islip(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config),
        grant_(make_arbiters("grant_arbiters", config, {config.outputs, config.inputs})),
        accept_(make_arbiters("accept_arbiters", config, {config.inputs, config.outputs})),
        grant_latency_(grant_.block().latency_cycles()),
        round_latency_(grant_latency_ + accept_.block().latency_cycles()) {}

  Port grant(const Requests& requests, Port output, const PortSet& inputs, std::uint32_t round) {
    return grant_->grant(output, inputs, requests.cycle() + round_latency_ * round);
  }

  Port accept(const Requests& requests, Port input, const PortSet& outputs, std::uint32_t round) {
    const Port output =
        accept_->grant(input, outputs, requests.cycle() + round_latency_ * round + grant_latency_);
    if (round == 0) {
      grant_->advance(output, input);
      accept_->advance(input, output);
    }
    return output;
  }

  [[nodiscard]] Cycles latency_cycles() const override { return round_latency_ * rounds(); }
  [[nodiscard]] std::uint64_t grants_in_lockstep() const override {
    return grant_.block().grants_in_lockstep() + accept_.block().grants_in_lockstep();
  }

  [[nodiscard]] std::any save_state() const override {
    return blocks::joined({grant_.block().save_state(), accept_.block().save_state()});
  }

  void restore_state(const std::any& state) override {
    grant_.block().restore_state(blocks::parts_of(state)[0]);
    accept_.block().restore_state(blocks::parts_of(state)[1]);
  }

 private:
  Arbiters grant_;
  Arbiters accept_;
  Cycles grant_latency_;
  Cycles round_latency_;
};

}  // namespace switchbench::models::crossbar
