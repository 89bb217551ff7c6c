#pragma once

#include <limits>
#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Counts the cells that ask for each output, and the links that it has left in the current slot. An output
/// should send one such cell on each link. A narrower `Count` makes `begin_slot` faster.
template <class Count>
class OutputDemand {
 public:
  explicit OutputDemand(const Architecture& architecture)
      : links_(static_cast<Count>(
            std::min<std::uint32_t>(architecture.links, std::numeric_limits<Count>::max()))),
        asking_(architecture.outputs + 1),
        spare_(architecture.outputs) {}

  /// A dummy output, whose requests are ignored.
  [[nodiscard]] std::uint32_t nowhere() const { return static_cast<std::uint32_t>(spare_.size()); }

  void ask(std::uint32_t output, int cells = 1) {
    asking_[output] = static_cast<Count>(asking_[output] + cells);
  }

  /// Frees all links, and returns how many cells the outputs should send in this slot.
  std::size_t begin_slot() {
    const Count links = links_;
    const Count* asking = asking_.data();
    Count due = 0;
    for (Count& spare : spare_) {
      due = static_cast<Count>(due + std::min(*asking++, links));
      spare = links;
    }
    return static_cast<std::size_t>(due);
  }

  /// Marks an output as unable to send in this slot. Returns how many cells it would otherwise have sent.
  std::size_t block(std::uint32_t output) {
    return static_cast<std::size_t>(std::min(asking_[output], std::exchange(spare_[output], Count{0})));
  }

  /// Records a cell as sent. Fails if none was asking, or if the output had no link left.
  void send(const Cell& cell, Time now, const Holds& holds) {
    const std::size_t output = cell.output;
    if (--asking_[output] < 0) unasked(cell, now);
    if (--spare_[output] < 0) excuse(cell, now, holds);
  }

  [[nodiscard]] bool has_spare_link(std::uint32_t output, const TakenPorts& taken) const {
    return spare_[output] > std::int64_t{taken.of_output(output)};
  }

  /// The first output, not held, that left a link unused though a cell still asks for it.
  [[nodiscard]] std::optional<std::uint32_t> idler(const Holds& holds, const TakenPorts& taken) const {
    for (std::uint32_t output = 0; output < spare_.size(); ++output) {
      if (asking_[output] != 0 && has_spare_link(output, taken) && !holds.at(output)) return output;
    }
    return std::nullopt;
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] static void unasked(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " sent {} sooner than an ideal queue could");
  }
  [[gnu::cold, gnu::noinline]] static void excuse(const Cell& cell, Time now, const Holds& holds) {
    if (!holds.at(cell.output))
      breach("service", now, cell, "{} went by " + output_name(cell.output) + ", which had no link to spare");
  }

  Count links_;
  std::vector<Count> asking_;
  std::vector<Count> spare_;  // unused links in the current slot, by output
};

}  // namespace switchbench::analytic::laws
