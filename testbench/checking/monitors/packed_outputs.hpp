#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "monitors/breaches.hpp"
#include "monitors/observer.hpp"

namespace switchbench::testbench {

/// The routing check for a copy network. A slot's copies must fill the outputs from 0 without a gap, with
/// each packet's copies adjacent and in order, and the packets in cyclic order of their inputs.
class PackedOutputs final : public Observer {
 public:
  PackedOutputs(Port outputs, Breaches& breaches) : copies_(outputs), breaches_(breaches) {}

  void left(const Record& packet, const Exit& exit) override {
    if (exit.time != time_) catch_up(false);
    time_ = exit.time;
    copies_[exit.output] = {slot_, packet.input, exit.copy};
    ++count_;
  }

  [[gnu::noinline]] void catch_up(bool /*to_the_end*/) override {
    if (const std::optional<Port> output = end_slot())
      breaches_.add("routing", time_, nullptr,
                    "output {}: the slot's copies do not lie side by side in service order", *output);
  }

 private:
  /// Ends a slot. Returns the first output whose copy is missing or out of place, if any.
  [[nodiscard]] std::optional<Port> end_slot() {
    std::optional<Port> wrong;
    std::uint32_t wraps = 0;
    for (Port output = 0; output < count_ && !wrong; ++output) {
      if (output == copies_.size()) break;  // an output was used twice, which has its own check
      const Copy& here = copies_[output];
      const Copy& before = copies_[output == 0 ? 0 : output - 1];
      wraps += here.input < before.input ? 1 : 0;
      const bool scattered = (output != 0) & (here.input == before.input) & (here.copy != before.copy + 1);
      const bool lapped = (wraps > 1) | ((wraps == 1) & (here.input >= copies_[0].input));
      if ((here.slot != slot_) | scattered | lapped) wrong = output;
    }
    ++slot_;
    count_ = 0;
    return wrong;
  }

  struct Copy {
    std::uint64_t slot = 0;
    Port input = 0;
    std::uint32_t copy = 0;
  };

  std::vector<Copy> copies_;
  Breaches& breaches_;
  Ticks time_ = 0;
  std::uint64_t slot_ = 1;
  Port count_ = 0;
};

}  // namespace switchbench::testbench
