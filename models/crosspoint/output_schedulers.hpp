#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include <systemc>

#include <switchbench/models/crosspoint.hpp>
#include <switchbench/models/random.hpp>

#include "common/port_set.hpp"
#include "common/round_robin_arbiter.hpp"
#include "common/rtl_choice.hpp"
#include "crosspoint/crosspoint_buffers.hpp"

namespace switchbench::models::crosspoint {

/// Each output's choice among its occupied crosspoints.
class OutputSchedulers : public sc_core::sc_module {
 public:
  using Scheduler = CrosspointConfig::Scheduler;

  OutputSchedulers(const sc_core::sc_module_name& name, const CrosspointConfig& config)
      : sc_module(name), scheduler_(config.scheduler), random_(config.seed, 0) {
    if (scheduler_ == Scheduler::round_robin)
      arbiters_.emplace("arbiters", config, config.outputs, config.inputs);
  }

  /// An arbiter's, or that of a tree of comparators with a level a cycle. A user's RTL may be slower than
  /// ours, and only an instance can say.
  [[nodiscard]] static Cycles latency(const CrosspointConfig& config) {
    if (config.scheduler == Scheduler::random) return Cycles(1);
    if (config.scheduler != Scheduler::round_robin)
      return Cycles(levels_for(std::min(config.inputs, max_ports)));
    FabricConfig unrecorded = static_cast<const FabricConfig&>(config);
    unrecorded.waves = nullptr;
    const auto sample =
        make_rtl(unrecorded, "arbiter", "", rtl::make_arbiter_with, rtl::ArbiterSetup{config.inputs});
    return sample ? Cycles(sample->latency()) : RoundRobinArbiters::model_latency;
  }

  [[nodiscard]] std::uint64_t grants_in_lockstep() const {
    return arbiters_ ? arbiters_->grants_in_lockstep() : 0;
  }

  /// The input whose buffer `output` serves; one at least holds a cell.
  [[nodiscard]] Port choose(Port output, const CrosspointBuffers& buffers, Cycles cycle) {
    const PortSet& requests = buffers.requests(output);
    if (scheduler_ == Scheduler::random) return random_member(requests, random_);
    if (scheduler_ == Scheduler::longest_queue) {
      return heaviest(requests, [&](Port input) { return buffers.at(input, output).size(); });
    }
    if (scheduler_ == Scheduler::oldest_cell) {
      return heaviest(requests, [&](Port input) { return ~buffers.at(input, output).front().tag.accepted; });
    }
    const Port granted = arbiters_->grant(output, requests, cycle);
    arbiters_->advance(output, granted);
    return granted;
  }

 private:
  template <class Weight>
  [[nodiscard]] Port heaviest(const PortSet& requests, Weight weight_of) {
    std::uint64_t most = 0;
    std::uint32_t count = 0;
    for (const Port input : requests) {
      const std::uint64_t weight = weight_of(input);
      count = weight > most ? 0 : count;
      most = std::max(most, weight);
      tied_[count] = input;
      count += weight == most ? 1 : 0;
    }
    return tied_[random_.below(count)];
  }

  Scheduler scheduler_;
  Random random_;
  std::optional<RoundRobinArbiters> arbiters_;
  std::array<Port, max_ports> tied_{};
};

}  // namespace switchbench::models::crosspoint
