#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// The right port for a copy network: a slot's copies fill the outputs from 0 without a gap, a packet's
/// copies lie side by side in order, and the packets follow the inputs' order round from some start.
class PackedOutputs {
 public:
  explicit PackedOutputs(Port outputs) : copies_(outputs) {}

  void add(Port output, Port input, std::uint32_t copy) {
    copies_[output] = {slot_, input, copy};
    ++count_;
  }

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

 private:
  struct Copy {
    std::uint64_t slot = 0;
    Port input = 0;
    std::uint32_t copy = 0;
  };

  std::vector<Copy> copies_;
  std::uint64_t slot_ = 1;
  Port count_ = 0;
};

}  // namespace switchbench::testbench
