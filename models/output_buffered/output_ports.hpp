#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include <systemc>

#include <switchbench/models/output_buffered.hpp>
#include <switchbench/models/random.hpp>

#include "common/depth_counts.hpp"
#include "common/linked_queues.hpp"

namespace switchbench::models::output_buffered {

/// Each output's queue and channels. A packet's service time is drawn when it is stored, so the unfinished
/// work is known at every moment.
class OutputPorts : public sc_core::sc_module {
 public:
  /// To write the queue, and to load a channel's register.
  static constexpr Cycles latency{2};

  OutputPorts(const sc_core::sc_module_name& name, const OutputBufferedConfig& config, const Random& random)
      : sc_module(name),
        limit_(config.buffer.value_or(std::numeric_limits<std::uint32_t>::max())),
        channels_(config.channels),
        service_probability_(config.service_probability),
        random_(random),
        waiting_(config.outputs),
        in_service_(config.outputs),
        depths_(config.outputs) {}

  [[nodiscard]] bool empty(Port output) const { return depths_[output] == 0; }
  [[nodiscard]] bool full(Port output) const { return depths_[output] >= limit_; }
  [[nodiscard]] const std::vector<std::uint32_t>& depths() const { return depths_; }
  [[nodiscard]] const DepthCounts& counts() const { return counts_; }
  [[nodiscard]] std::uint64_t unfinished_work() const { return work_; }

  void store(Packet& packet) {
    std::uint32_t slots = 1;
    while (service_probability_ < 1 && !random_.chance(service_probability_)) ++slots;
    waiting_.push_back(packet.output, {&packet, slots});
    counts_.grow(depths_[packet.output]++);
    work_ += slots;
  }

  /// A slot's work at an output that is not empty. Calls `finished(packet)` in order of arrival.
  template <class Finished>
  void serve(Port output, Finished finished) {
    const std::uint32_t busy = std::min(depths_[output], channels_);
    work_ -= busy;
    const auto finish = [&](const Job& job) {
      counts_.shrink(--depths_[output]);
      finished(*job.packet);
    };
    if (service_probability_ == 1) {  // no job outlasts the slot that it starts in
      for (std::uint32_t channel = 0; channel < busy; ++channel) finish(waiting_.pop_front(output));
      return;
    }
    std::vector<Job>& jobs = in_service_[output];
    while (jobs.size() < busy) jobs.push_back(waiting_.pop_front(output));
    std::size_t kept = 0;
    for (Job job : jobs) {
      if (--job.slots == 0) {
        finish(job);
      } else {
        jobs[kept++] = job;
      }
    }
    jobs.resize(kept);
  }

 private:
  struct Job {
    Packet* packet;
    std::uint32_t slots;  // of service still needed
  };

  std::uint32_t limit_;
  std::uint32_t channels_;
  double service_probability_;
  Random random_;
  LinkedQueues<Job> waiting_;
  std::vector<std::vector<Job>> in_service_;
  std::vector<std::uint32_t> depths_;
  DepthCounts counts_;
  std::uint64_t work_ = 0;
};

}  // namespace switchbench::models::output_buffered
