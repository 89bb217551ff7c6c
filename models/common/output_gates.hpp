#pragma once

#include <algorithm>
#include <vector>

#include <switchbench/models/services.hpp>

namespace switchbench::models {

/// Lets a fabric obey the credits and pauses of the links that its outputs feed. A link supplies its
/// ClassGate in answer to a write, so packets sent before the first answer are not gated, and wait at the
/// link.
class OutputGates {
 public:
  OutputGates(Port outputs, std::uint32_t lanes) : lanes_(lanes), gates_(outputs), under_way_(outputs) {}

  [[nodiscard]] const ClassGate** place_for(Port output) { return &gates_[output]; }
  [[nodiscard]] bool any() const {
    return std::any_of(gates_.begin(), gates_.end(), [](const ClassGate* gate) { return gate != nullptr; });
  }

  /// Notes a packet that has been sent but has not reached its link, so that the gate counts its credits as
  /// spent.
  void note(Port output, const Packet& packet) { under_way_[output].push_back(&packet); }

  /// Calls `close(output, lanes, all)` for each output with stopped classes: `lanes` is their bit mask, and
  /// `all` says whether that is every class. Then forgets the noted packets.
  template <class Close>
  void ask(Close close) {
    const std::uint32_t last = 1U << (lanes_ - 1);
    for (Port output = 0; output < gates_.size(); ++output) {
      const std::uint32_t classes =
          gates_[output] != nullptr ? gates_[output]->stopped_classes(under_way_[output]) : 0;
      under_way_[output].clear();
      // Classes beyond the fabric's last lane share that lane.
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
