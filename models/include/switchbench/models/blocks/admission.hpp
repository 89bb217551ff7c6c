#pragma once

#include <array>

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
  std::uint32_t cells = 1;  ///< The cells that it needs; never more than `available`.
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
    if (config.policy == Policy::static_partition)
      share_ = (*config.buffer - config.classes.reserved) / config.outputs;
    for (std::uint32_t index = 0; config.policy == Policy::dynamic_threshold && index < max_classes; ++index)
      alphas_[index] = config.class_alphas.empty()
                           ? config.alpha
                           : config.class_alphas[std::min(index, config.classes.count - 1)];
    pushes_out_ = config.policy == Policy::push_out;
  }

  [[nodiscard]] bool admits(const Applicant& applicant) override {
    const double alpha =
        alphas_[std::min<std::uint32_t>(applicant.packet.tag.traffic_class, max_classes - 1)];
    return std::uint64_t{applicant.length} + applicant.cells <= share_ &&
           (alpha == 0 || applicant.length < alpha * applicant.available);
  }
  [[nodiscard]] bool pushes_out() const override { return pushes_out_; }

 private:
  std::uint32_t share_ = std::numeric_limits<std::uint32_t>::max();
  std::array<double, max_classes> alphas_{};  // 0 without a dynamic threshold
  bool pushes_out_ = false;
};

}  // namespace switchbench::models::blocks
