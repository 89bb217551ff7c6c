#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// The cells that wait for each output, by class.
class ClassBacklog {
 public:
  explicit ClassBacklog(std::uint32_t outputs) : outputs_(outputs) {}

  /// A bit mask of the classes that have a cell waiting for `output`.
  [[nodiscard]] std::uint32_t classes(std::uint32_t output) const { return outputs_[output].classes; }

  void add(std::uint32_t output, const Cell& packet) {
    Output& own = outputs_[output];
    own.cells[packet.lane] += packet.cells;
    own.classes |= 1U << packet.lane;
  }
  void remove(const Cell& cell, std::uint32_t cells) {
    Output& own = outputs_[cell.output];
    own.classes &= ~(std::uint32_t{(own.cells[cell.lane] -= cells) == 0} << cell.lane);
  }

 private:
  struct Output {
    std::uint32_t classes = 0;
    std::array<std::uint32_t, most_classes> cells{};
  };

  std::vector<Output> outputs_;
};

/// Whether class `one` may be served while class `other` waits.
[[nodiscard]] inline bool may_go_before(const Architecture& architecture, std::uint32_t one,
                                        std::uint32_t other) {
  const auto is_strict = [&](std::uint32_t lane) {
    return lane >= architecture.weights.size() || architecture.weights[lane] == 0;
  };
  return is_strict(other) ? one < other && is_strict(one) : one != other;
}

/// The text of a Breach of "priority".
[[nodiscard]] inline std::string passed_over(std::uint32_t waited, std::uint32_t served) {
  return "{}, of class " + std::to_string(waited) + ", waited while class " + std::to_string(served) +
         " was served";
}

}  // namespace switchbench::analytic::laws
