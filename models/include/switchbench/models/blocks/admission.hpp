#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/shared_memory.hpp>

namespace switchbench::models::blocks {

/// A copy that asks to be stored.
struct Applicant {
  const Packet& packet;
  Port output;
  std::uint32_t length;     ///< Of that output's queue.
  std::uint32_t available;  ///< Free addresses in the memory; 1 at least.
  Cycles cycle;
};

/// Decides which cells a shared memory stores. A cell that finds its output idle needs no room, and is not
/// asked about.
class AdmissionInterface : public Interface {
 public:
  using Setup = SharedMemoryConfig;

  /// Where the fabric stalls, a cell that waits is asked about again.
  [[nodiscard]] virtual bool admits(const Applicant& applicant) = 0;
  /// Whether a full memory first makes room by dropping from the tail of a longest queue.
  [[nodiscard]] virtual bool pushes_out() const { return false; }
};

/// The policy that the configuration names.
class Admission : public Stateless<AdmissionInterface> {
 public:
  Admission(const sc_core::sc_module_name& name, const Setup& config) : Stateful(name) {
    using Policy = SharedMemoryConfig::Policy;
    if (!config.buffer) return;
    if (config.policy == Policy::static_partition) share_ = *config.buffer / config.outputs;
    if (config.policy == Policy::dynamic_threshold) alpha_ = config.alpha;
    pushes_out_ = config.policy == Policy::push_out;
  }

  [[nodiscard]] bool admits(const Applicant& applicant) override {
    return applicant.length < share_ && (alpha_ == 0 || applicant.length < alpha_ * applicant.available);
  }
  [[nodiscard]] bool pushes_out() const override { return pushes_out_; }

 private:
  std::uint32_t share_ = std::numeric_limits<std::uint32_t>::max();
  double alpha_ = 0;  // 0 without a dynamic threshold
  bool pushes_out_ = false;
};

}  // namespace switchbench::models::blocks
