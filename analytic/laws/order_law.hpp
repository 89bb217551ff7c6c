#pragma once

#include "laws/admission_law.hpp"
#include "laws/choice_law.hpp"
#include "laws/push_out_law.hpp"

namespace switchbench::analytic::laws {

/// Who is served, admitted and pushed out, for as long as the record shows that and the time is worth it.
class OrderLaw {
 public:
  /// How many cells are sent before a `sampled` architecture's order is no longer judged.
  static constexpr std::size_t sample = 50'000;

  /// With `hides_registers`, the sockets do not show when a packet joined its queue.
  OrderLaw(const Architecture& architecture, bool hides_registers);

  [[nodiscard]] static bool judges_admission(const Architecture& architecture);
  [[nodiscard]] static bool judges_push_out(const Architecture& architecture);

  /// Before the buffer's law takes out of `slot` what was turned away.
  void judge_arrivals(const Slot& slot) {
    if (admission_) admission_->judge(slot);
  }
  /// After the slot has kept the other laws.
  void judge(const Slot& slot, const Holds& holds) {
    if (awake_) judge_awake(slot, holds);
  }
  /// As `SlottedLaws::has_judged_order`.
  [[nodiscard]] bool is_complete() const { return !decides_loss_ || complete_; }

 private:
  void judge_awake(const Slot& slot, const Holds& holds);
  void stop();

  bool decides_loss_;
  bool complete_ = false;
  bool sampled_;
  bool awake_ = false;
  std::size_t sent_ = 0;
  std::optional<ChoiceLaw> choice_;
  std::optional<AdmissionLaw> admission_;
  std::optional<PushOutLaw> push_out_;
};

}  // namespace switchbench::analytic::laws
