#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/services.hpp>

namespace switchbench::models {

/// The credits and pauses of the links that a fabric's outputs feed. A link names its gate in answer to a
/// write, so the packets before the first answer go unchecked, and wait at the link.
class OutputGates {
 public:
  OutputGates(Port outputs, std::uint32_t lanes) : lanes_(lanes), gates_(outputs), under_way_(outputs) {}

  [[nodiscard]] const ClassGate** place_for(Port output) { return &gates_[output]; }
  [[nodiscard]] bool any() const {
    return std::any_of(gates_.begin(), gates_.end(), [](const ClassGate* gate) { return gate != nullptr; });
  }

  /// A packet that has been sent, and has not reached its link, has spent its credits.
  void note(Port output, const Packet& packet) { under_way_[output].push_back(&packet); }

  /// Calls `close(output, lanes, all)` for each output where any lanes are stopped, and forgets those
  /// packets.
  template <class Close>
  void ask(Close close) {
    const std::uint32_t last = 1U << (lanes_ - 1);
    for (Port output = 0; output < gates_.size(); ++output) {
      const std::uint32_t classes =
          gates_[output] != nullptr ? gates_[output]->stopped_classes(under_way_[output]) : 0;
      under_way_[output].clear();
      // The last lane has the classes beyond it too.
      const std::uint32_t lanes = classes < last ? classes : classes % last | last;
      if (lanes != 0) close(output, lanes, lanes == 2 * last - 1);
    }
  }

 private:
  std::uint32_t lanes_;
  std::vector<const ClassGate*> gates_;
  std::vector<std::vector<const Packet*>> under_way_;
};

}  // namespace switchbench::models
