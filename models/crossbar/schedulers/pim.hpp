#pragma once

#include "crossbar/schedulers/iterative.hpp"

namespace switchbench::models::crossbar {

/// Parallel iterative matching: outputs grant, and inputs accept, at random.
class Pim final : public Iterative<Pim> {
 public:
  Pim(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Iterative(name, config), random_(config.seed, 0) {}

  Port grant(const Requests& /*requests*/, Port /*output*/, const PortSet& inputs, std::uint32_t /*round*/) {
    return random_member(inputs, random_);
  }

  Port accept(const Requests& /*requests*/, Port /*input*/, const PortSet& outputs, std::uint32_t /*round*/) {
    return random_member(outputs, random_);
  }

 private:
  Random random_;
};

}  // namespace switchbench::models::crossbar
