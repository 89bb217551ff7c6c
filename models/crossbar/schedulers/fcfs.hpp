#pragma once

#include <switchbench/models/crossbar.hpp>

#include "crossbar/schedulers/choose.hpp"

namespace switchbench::models::crossbar {

/// Each output takes the head that was blocked first; heads blocked together draw lots.
class Fcfs final : public Scheduler {
 public:
  Fcfs(const sc_core::sc_module_name& name, const CrossbarConfig& config)
      : Scheduler(name), random_(config.seed, 0) {}

  void match(const Requests& requests, Matching& matching) override {
    for (const Port output : requests.outputs()) {
      const auto earliness = [&](Port input) { return ~requests.waiting_since(input, output); };
      matching.push_back({best_member(requests.inputs(output), random_, earliness), output});
    }
  }

 private:
  Random random_;
};

}  // namespace switchbench::models::crossbar
