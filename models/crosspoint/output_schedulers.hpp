#pragma once

#include <switchbench/models/blocks/crosspoint_buffers.hpp>
#include <switchbench/models/crosspoint.hpp>

#include "common/lockstep_arbiters.hpp"
#include "common/tie_breaker.hpp"

namespace switchbench::models::crosspoint {

/// Arbiters that choose at random, by longest queue, or by oldest cell.
class WeighingArbiters final : public blocks::Stateful<blocks::Block<blocks::ArbitersInterface>, TieBreaker> {
 public:
  using Scheduler = CrosspointConfig::Scheduler;

  WeighingArbiters(const sc_core::sc_module_name& name, const Setup& setup, const CrosspointConfig& config,
                   blocks::Block<blocks::CrosspointBuffersInterface>* buffers)
      : Stateful(name, {config.seed, 0}),
        scheduler_(config.scheduler),
        // A tree of comparators takes a level a cycle.
        latency_(scheduler_ == Scheduler::random ? 1 : levels_for(setup.requesters)),
        requests_(watch, "requests", "arbiter", setup.arbiters, setup.requesters),
        grants_(watch, "grants", "arbiter", setup.arbiters, setup.requesters) {
    buffers_.bind(buffers->calls);
  }

  [[nodiscard]] Cycles latency_cycles() const override { return latency_; }
  void advance(Port /*arbiter*/, Port /*granted*/) override {}

  Port grant(Port output, const PortSet& requests, Cycles cycle) override {
    const auto weight = [&](Port input) -> std::uint64_t {
      return scheduler_ == Scheduler::longest_queue ? buffers_->length(input, output)
                                                    : ~buffers_->head(input, output).tag.accepted;
    };
    const Port choice =
        scheduler_ == Scheduler::random ? state_.any(requests) : state_.best_by_one_draw(requests, weight);
    if (watch.active()) {
      requests_.publish(output, requests, cycle);
      grants_.publish(output, choice, cycle + latency_);
    }
    return choice;
  }

 private:
  sc_core::sc_port<blocks::CrosspointBuffersInterface> buffers_{"to_buffers"};
  Scheduler scheduler_;
  Cycles latency_;
  blocks::PortSetSignal requests_;
  blocks::PortSetSignal grants_;
};

}  // namespace switchbench::models::crosspoint
