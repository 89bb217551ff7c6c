#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/output_buffered.hpp>
#include <switchbench/models/random.hpp>

namespace switchbench::models::output_buffered {

/// An output's channels. The packets in service are the first in its queue.
struct ChannelsInterface : blocks::Interface {
  /// A packet joins the queue of `output`.
  virtual void expect(Port output) = 0;
  /// Does a slot's work at an output with `depth` packets that may be served. Returns the queue positions of
  /// those that finish, in order; each position assumes that the earlier ones have been removed.
  virtual const std::vector<std::uint32_t>& serve(Cycles cycle, Port output, std::uint32_t depth) = 0;
  [[nodiscard]] virtual std::uint64_t unfinished_work() const = 0;
};

struct ServiceTimes {
  Random random;
  blocks::LinkedQueues<std::uint32_t> waiting;         // slots needed, by packet
  std::vector<std::vector<std::uint32_t>> in_service;  // slots still needed
  std::uint64_t work = 0;
};

/// A packet's service time is drawn when it is stored, so the unfinished work is known at every moment.
class Channels final : public blocks::Stateful<blocks::Block<ChannelsInterface>, ServiceTimes> {
 public:
  Channels(const sc_core::sc_module_name& name, const OutputBufferedConfig& config)
      : Stateful(name, {Random(config.seed, 1), blocks::LinkedQueues<std::uint32_t>(config.outputs),
                        std::vector<std::vector<std::uint32_t>>(config.outputs)}),
        channels_(config.channels),
        probability_(config.service_probability),
        busy_(watch.add({"busy", "output", config.outputs, 16, Cycles(1)})),
        finished_(watch.add({"finished", "output", config.outputs, 16, Cycles(1)})) {}

  [[nodiscard]] std::uint64_t unfinished_work() const override { return state_.work; }

  void expect(Port output) override { state_.waiting.push_back(output, draw()); }

  /// Copies of a state must not share their packets' service times. Those are memoryless, so all can be drawn
  /// again.
  void reseed(std::uint64_t salt) override {
    state_.random.reseed(salt);
    state_.work = 0;
    for (Port output = 0; output < state_.in_service.size(); ++output) {
      for (std::uint32_t& slots : state_.in_service[output]) slots = draw();
      for (std::uint32_t left = state_.waiting.size(output); left != 0; --left) {
        state_.waiting.take(output);
        expect(output);
      }
    }
  }

  const std::vector<std::uint32_t>& serve(Cycles cycle, Port output, std::uint32_t depth) override {
    const std::uint32_t busy = std::min(depth, channels_);
    state_.work -= busy;
    std::vector<std::uint32_t>& jobs = state_.in_service[output];
    while (jobs.size() < busy) jobs.push_back(state_.waiting.take(output));
    places_.clear();
    std::uint32_t kept = 0;
    for (const std::uint32_t slots : jobs) {
      if (slots == 1) {
        places_.push_back(kept);
      } else {
        jobs[kept++] = slots - 1;
      }
    }
    jobs.resize(kept);
    if (watch.active()) {
      watch.publish(busy_, output, busy, cycle);
      watch.publish(finished_, output, places_.size(), cycle + latency_cycles());
    }
    return places_;
  }

 private:
  std::uint32_t draw() {
    std::uint32_t slots = 1;
    while (probability_ < 1 && !state_.random.chance(probability_)) ++slots;
    state_.work += slots;
    return slots;
  }

  std::uint32_t channels_;
  double probability_;
  std::vector<std::uint32_t> places_;
  const blocks::Signal& busy_;
  const blocks::Signal& finished_;
};

}  // namespace switchbench::models::output_buffered
