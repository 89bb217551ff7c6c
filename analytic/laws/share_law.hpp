#pragma once

#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Checks that weighted classes share an output by their weights. While two classes both wait there, the
/// service S that they get must satisfy
///
///     |S1/Q1 - S2/Q2| <= 1 + L1/Q1 + L2/Q2
///
/// for quanta Q and largest packets L. The law tracks each class's lead over each other: the greatest S1/Q1 -
/// S2/Q2 over any interval that ends now and in which both waited. A crossbar learns a packet's size only by
/// matching it, so its bound has twice the L terms. One that switches cells counts each cell as a packet.
class ShareLaw {
 public:
  explicit ShareLaw(const Architecture& architecture)
      : weights_(architecture.weights),
        by_size_(architecture.weighs_sizes && architecture.holds_packets),
        slack_(by_size_ && architecture.queues != Architecture::Queues::output ? 2 : 1),
        cell_bytes_(architecture.framing.cell_bytes),
        leads_(architecture.outputs * weights_.size() * weights_.size()),
        rivals_(architecture.outputs) {
    for (std::size_t lane = 0; lane < weights_.size(); ++lane)
      weighted_ |= std::uint32_t{weights_[lane] != 0} << lane;
  }

  void note_arrival(const Cell& packet) {
    most_bytes_ = std::max(most_bytes_, packet.bytes);
    most_cells_ = std::max(most_cells_, packet.cells);
  }

  /// Restarts the output's comparison, after it served a class without being free to serve the others.
  void forget(std::uint32_t output) { rivals_[output] = 0; }

  /// Records that an output chose `packet` when the classes in the bit mask `waiting` had packets.
  void judge(const Cell& packet, std::uint32_t waiting, Time now) {
    const std::uint32_t rivals = waiting & weighted_;
    const std::uint32_t before = std::exchange(rivals_[packet.output], rivals);
    if ((rivals & (rivals - 1)) != 0) weigh(packet, rivals, before, now);
  }

 private:
  [[gnu::noinline]] void weigh(const Cell& packet, std::uint32_t rivals, std::uint32_t before, Time now) {
    const std::size_t classes = weights_.size();
    const std::size_t own = packet.lane;
    const auto lead = [&](std::size_t of, std::size_t over) -> double& {
      return leads_[(packet.output * classes + of) * classes + over];
    };
    for (std::uint32_t fresh = rivals & ~before; fresh != 0; fresh &= fresh - 1) {
      const auto lane = static_cast<std::size_t>(__builtin_ctz(fresh));
      for (std::size_t other = 0; other < classes; ++other) lead(lane, other) = lead(other, lane) = 0;
    }
    if (weights_[own] == 0) return;
    const double turns = size_of(packet.bytes, packet.cells) / weights_[own];
    const double largest = size_of(most_bytes_, most_cells_);
    for (std::uint32_t rest = rivals & ~(1U << own); rest != 0; rest &= rest - 1) {
      const auto other = static_cast<std::size_t>(__builtin_ctz(rest));
      lead(other, own) = std::max(lead(other, own) - turns, 0.0);
      lead(own, other) += turns;
      if (lead(own, other) > 1 + slack_ * (largest / weights_[own] + largest / weights_[other]) + 1e-9)
        breach("priority", now, packet,
               "with {}, class " + std::to_string(own) + " had more than its share against class " +
                   std::to_string(other));
    }
  }

  /// A packet's size in the unit of the weights.
  [[nodiscard]] double size_of(std::uint16_t bytes, std::uint16_t cells) const {
    return !by_size_ ? 1 : cell_bytes_ != 0 ? bytes / cell_bytes_ : cells;
  }

  std::vector<std::uint32_t> weights_;
  std::uint32_t weighted_ = 0;  // a bit a class
  bool by_size_;
  double slack_;  // in largest packets
  double cell_bytes_;
  std::vector<double> leads_;          // by output, class and class
  std::vector<std::uint32_t> rivals_;  // by output, the weighted classes that waited at its last choice
  std::uint16_t most_bytes_ = 0;
  std::uint16_t most_cells_ = 0;
};

}  // namespace switchbench::analytic::laws
