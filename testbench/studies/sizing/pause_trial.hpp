#pragma once

#include <optional>

#include "links/pause_keys.hpp"
#include "plan/plan.hpp"

namespace switchbench::testbench {

/// Simulates the worst case for an input with pause. The output that it sends to takes nothing. The input
/// crosses the pause level with its largest packet, just after its port has begun a largest frame the other
/// way, and its sender goes on with the densest packets until it must stop.
class PauseTrial {
 public:
  /// `port` holds the worst sequence of packets. The plan's links are changed only in child processes.
  PauseTrial(const Plan& plan, const PortHeadroom& port, std::uint8_t traffic_class);

  [[nodiscard]] bool loses_with(std::uint32_t headroom) const;

 private:
  struct Outcome {
    bool lost = false;
    std::optional<Ticks> reverse_frame = {};  ///< Its first bit.
  };

  void aim_at(std::int64_t crossing);
  [[nodiscard]] Outcome run(std::uint32_t headroom) const;

  const Plan& plan_;
  const PortHeadroom& port_;
  std::uint8_t class_;
  std::vector<std::uint32_t> burst_;  // from the packet that crosses the level
  std::uint64_t reverse_slot_ = 0;    // in which the other frame is made
  std::uint64_t start_slot_ = 0;
  std::vector<std::uint32_t> fillers_;  // the sizes that bring the input to its pause level
};

}  // namespace switchbench::testbench
