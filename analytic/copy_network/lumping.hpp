#pragma once

#include <cstddef>
#include <vector>

#include "copy_network/queue_bands.hpp"

namespace switchbench::analytic::copy_network {

/// Sorts the joint states of a room and a port's queue into the few states of the next port's room, by the
/// two things that last from slot to slot: `Room::work` and `Room::hold`.
class Lumping {
 public:
  /// Head sizes that count as one.
  struct SizeClass {
    std::size_t hold = 0;
    double work = 0;         ///< In mean packets.
    double probability = 0;  ///< For a new packet.
  };

  Lumping(const HeadOfLine& head, const std::vector<Band>& bands, std::size_t most_states);

  [[nodiscard]] const std::vector<SizeClass>& classes() const { return classes_; }
  [[nodiscard]] std::size_t class_of(std::size_t size) const { return class_of_[size]; }
  /// The new state, by the old state of the room.
  [[nodiscard]] const std::vector<std::size_t>& labels(std::size_t band, std::size_t size_class) const {
    return labels_[band * classes_.size() + size_class];
  }
  /// The next room, without its steps.
  [[nodiscard]] const Room& states() const { return states_; }

 private:
  void classify_sizes(const HeadOfLine& head);
  /// Labels the band's states with cells of the grid of holds and work bins.
  void place_on_grid(const HeadOfLine& head, const Band& band);
  /// Turns the cells into states.
  void merge_cells(bool split, std::size_t most_states);

  std::vector<SizeClass> classes_;
  std::vector<std::size_t> class_of_;
  std::vector<std::vector<std::size_t>> labels_;
  Vector cell_weight_;
  Vector cell_work_;  // Summed with the weights.
  Room states_;
};

}  // namespace switchbench::analytic::copy_network
