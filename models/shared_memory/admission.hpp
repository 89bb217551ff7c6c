#pragma once

#include <cstdint>
#include <limits>

#include <switchbench/models/shared_memory.hpp>

namespace switchbench::models::shared_memory {

/// The policy's limit on a queue's length.
class Admission {
 public:
  static constexpr Cycles latency{1};

  explicit Admission(const SharedMemoryConfig& config) {
    if (!config.buffer) return;
    if (config.policy == SharedMemoryConfig::Policy::static_partition)
      share_ = *config.buffer / config.outputs;
    if (config.policy == SharedMemoryConfig::Policy::dynamic_threshold) alpha_ = config.alpha;
  }

  /// Whether a queue of `length` may take another cell while `available` addresses are free.
  [[nodiscard]] bool admits(std::uint32_t length, std::uint32_t available) const {
    return available != 0 && length < share_ && (alpha_ == 0 || length < alpha_ * available);
  }

 private:
  std::uint32_t share_ = std::numeric_limits<std::uint32_t>::max();
  double alpha_ = 0;  // 0 without a dynamic threshold
};

}  // namespace switchbench::models::shared_memory
