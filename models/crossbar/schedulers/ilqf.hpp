#pragma once

#include "crossbar/schedulers/choose.hpp"
#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// Iterative longest queue first: outputs grant, and inputs accept, the longest queue. Ties draw lots.
class Ilqf final : public Iterative<Ilqf> {
 public:
  Ilqf(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config), random_(config.seed, 0) {}

  Port grant(const Requests& requests, Port output, const PortSet& inputs, std::uint32_t /*round*/) {
    return best_member(inputs, random_, [&](Port input) { return requests.length(input, output); });
  }

  Port accept(const Requests& requests, Port input, const PortSet& outputs, std::uint32_t /*round*/) {
    return best_member(outputs, random_, [&](Port output) { return requests.length(input, output); });
  }

 private:
  Random random_;
};

}  // namespace switchbench::models::crossbar
