#pragma once

#include <limits>
#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// An output sends as many of the cells that ask for it as it has links. A narrow `Count` is quicker.
template <class Count>
class OutputLines {
 public:
  explicit OutputLines(const Architecture& architecture)
      : links_(static_cast<Count>(
            std::min<std::uint32_t>(architecture.links, std::numeric_limits<Count>::max()))),
        asking_(architecture.outputs + 1),
        spare_(architecture.outputs) {}

  /// A request for this is none.
  [[nodiscard]] std::uint32_t nowhere() const { return static_cast<std::uint32_t>(spare_.size()); }

  void ask(std::uint32_t output, int cells = 1) {
    asking_[output] = static_cast<Count>(asking_[output] + cells);
  }

  /// Frees all the links, and returns how many cells are due to go by them.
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

  /// The output takes nothing in this slot. Returns how many of the cells that are due that excuses.
  std::size_t block(std::uint32_t output) {
    return static_cast<std::size_t>(std::min(asking_[output], std::exchange(spare_[output], Count{0})));
  }

  /// Answers a request by one of the output's links.
  void send(const Cell& cell, Time now, const Holds& holds) {
    const std::size_t output = cell.output;
    if (--asking_[output] < 0) unasked(cell, now);
    if (--spare_[output] < 0) excuse(cell, now, holds);
  }

  [[nodiscard]] bool has_spare_link(std::uint32_t output, const TakenPorts& taken) const {
    return spare_[output] > std::int64_t{taken.of_output(output)};
  }

  /// The first output that has a link to spare though a cell still asks, and no excuse.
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
  std::vector<Count> spare_;  // links, in the slot at hand
};

}  // namespace switchbench::analytic::laws
