#pragma once

#include "laws/admission_law.hpp"
#include "laws/choice_law.hpp"
#include "laws/push_out_law.hpp"

namespace switchbench::analytic::laws {

/// Checks which packets are served, admitted and pushed out, through ChoiceLaw, AdmissionLaw and PushOutLaw.
/// It stops once the record no longer shows those choices or, to save time, after a sample of the run.
class OrderLaw {
 public:
  /// With `Architecture::sampled`, checking stops after this many cells have been sent.
  static constexpr std::size_t sample = 50'000;

  /// With `hides_registers` the sockets do not show when a packet joined its queue, so nothing is checked.
  OrderLaw(const Architecture& architecture, bool hides_registers);

  [[nodiscard]] static bool judges_admission(const Architecture& architecture);
  [[nodiscard]] static bool judges_push_out(const Architecture& architecture);

  /// Call before BufferLaw removes the refused packets from `slot`.
  void judge_arrivals(const Slot& slot) {
    if (admission_) admission_->judge(slot);
  }
  /// Call after the slot has passed the other laws.
  void judge(const Slot& slot, const Holds& holds) {
    if (active_) judge_active(slot, holds);
  }
  /// As `SlottedLaws::has_judged_order`.
  [[nodiscard]] bool is_complete() const { return !decides_loss_ || complete_; }

 private:
  void judge_active(const Slot& slot, const Holds& holds);
  void stop();

  bool decides_loss_;
  bool complete_ = false;
  bool sampled_;
  bool active_ = false;
  std::size_t sent_ = 0;
  std::optional<ChoiceLaw> choice_;
  std::optional<AdmissionLaw> admission_;
  std::optional<PushOutLaw> push_out_;
};

}  // namespace switchbench::analytic::laws
