#pragma once

#include "common/tie_breaker.hpp"
#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// Iterative longest queue first: outputs grant, and inputs accept, the longest queue. Ties are broken at
/// random.
class Ilqf final : public Iterative<Ilqf, blocks::Stateful<Scheduler, TieBreaker>> {
 public:
  Ilqf(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config, TieBreaker(config.seed, 0)) {}

  Port grant(const Requests& requests, Port output, const PortSet& inputs, std::uint32_t /*round*/) {
    return state_.best(inputs, [&](Port input) { return requests.length(input, output); });
  }

  Port accept(const Requests& requests, Port input, const PortSet& outputs, std::uint32_t /*round*/) {
    return state_.best(outputs, [&](Port output) { return requests.length(input, output); });
  }
};

}  // namespace switchbench::models::crossbar
