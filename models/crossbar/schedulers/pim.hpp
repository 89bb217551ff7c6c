#pragma once

#include "common/tie_breaker.hpp"
#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// Parallel iterative matching: outputs grant, and inputs accept, at random.
class Pim final : public Iterative<Pim, blocks::Stateful<Scheduler, TieBreaker>> {
 public:
  Pim(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config, TieBreaker(config.seed, 0)) {}

  Port grant(const Requests& /*requests*/, Port /*output*/, const PortSet& inputs, std::uint32_t /*round*/) {
    return state_.any(inputs);
  }

  Port accept(const Requests& /*requests*/, Port /*input*/, const PortSet& outputs, std::uint32_t /*round*/) {
    return state_.any(outputs);
  }
};

}  // namespace switchbench::models::crossbar
