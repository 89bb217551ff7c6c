#pragma once

#include <switchbench/models/crossbar.hpp>

#include "common/tie_breaker.hpp"
#include "crossbar/schedulers/add_link.hpp"

namespace switchbench::models::crossbar {

/// Each output takes the head that has waited longest. Ties are broken at random.
class Fcfs final : public blocks::Stateful<Scheduler, TieBreaker> {
 public:
  Fcfs(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Stateful(name, {config.seed, 0}) {}

  void match(const Requests& requests, Matching& matching) override {
    for_each_member(requests.outputs(), [&](Port output) {
      const auto earliness = [&requests, output](Port input) {
        return ~requests.waiting_since(input, output);
      };
      add_link(matching, state_.best(requests.inputs(output), earliness), output);
    });
  }
};

}  // namespace switchbench::models::crossbar
