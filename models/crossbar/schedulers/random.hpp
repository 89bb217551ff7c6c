#pragma once

#include <switchbench/models/crossbar.hpp>

#include "common/tie_breaker.hpp"
#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {

/// Each output takes any of the heads that want it, with equal chance.
class RandomWinner final : public blocks::Stateful<Scheduler, TieBreaker> {
 public:
  RandomWinner(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Stateful(name, {config.seed, 0}) {}

  void match(const Requests& requests, Matching& matching) override {
    for (const Port output : requests.outputs()) {
      add_link(matching, state_.any(requests.inputs(output)), output);
    }
  }
};

}  // namespace switchbench::models::crossbar
