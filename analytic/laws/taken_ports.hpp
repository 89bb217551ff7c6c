#pragma once

#include <cstdint>
#include <vector>

namespace switchbench::analytic::laws {

using Time = std::int64_t;

/// The links that one class cannot have in a slot: because the output takes nothing, because a packet holds
/// them, or because another class may go first.
class TakenPorts {
 public:
  TakenPorts(std::uint32_t inputs, std::uint32_t outputs) : inputs_(inputs), outputs_(outputs) {}

  void begin(Time now) { now_ = now; }
  /// With 0 links, the input keeps its capacity but could not take part in a new match.
  void take_input(std::uint32_t input, std::uint32_t links) { take(inputs_[input], links); }
  void take_output(std::uint32_t output, std::uint32_t links) { take(outputs_[output], links); }

  [[nodiscard]] bool any() const { return latest_ == now_; }
  [[nodiscard]] bool any_since(Time slot) const { return latest_ >= slot; }
  [[nodiscard]] std::uint32_t of_input(std::uint32_t input) const { return links(inputs_[input]); }
  [[nodiscard]] std::uint32_t of_output(std::uint32_t output) const { return links(outputs_[output]); }
  /// The first slot since the input was last taken.
  [[nodiscard]] Time free_since(std::uint32_t input) const { return inputs_[input].slot + 1; }

 private:
  struct Port {
    Time slot = -1;
    std::uint32_t links = 0;
  };

  [[nodiscard]] std::uint32_t links(const Port& port) const { return port.slot == now_ ? port.links : 0; }
  void take(Port& port, std::uint32_t more) {
    port = {now_, links(port) + more};
    latest_ = now_;
  }

  std::vector<Port> inputs_;
  std::vector<Port> outputs_;
  Time now_ = 0;
  Time latest_ = -1;
};

}  // namespace switchbench::analytic::laws
