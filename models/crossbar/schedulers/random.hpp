#pragma once

#include <switchbench/models/crossbar.hpp>

#include "common/port_set.hpp"

namespace switchbench::models::crossbar {

/// Each output takes any of the heads that want it, with equal chance.
class RandomWinner final : public Scheduler {
 public:
  RandomWinner(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Scheduler(name), random_(config.seed, 0) {}

  void match(const Requests& requests, Matching& matching) override {
    for (const Port output : requests.outputs()) {
      matching.push_back({random_member(requests.inputs(output), random_), output});
    }
  }

 private:
  Random random_;
};

}  // namespace switchbench::models::crossbar
