#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <switchbench/tlm/units.hpp>

#include "common/bits.hpp"

namespace switchbench::models::links {

/// A timing wheel of the slot in which each port next has work, so that a slot costs nothing for idle ports.
/// It has a bit mask of ports, a page, for each of the next few slots.
class TimingWheel {
 public:
  explicit TimingWheel(Port ports)
      : words_(words_for(ports)), due_(ports, never), pages_(words_ * page_count) {}

  static constexpr std::uint64_t never = ~std::uint64_t{0};

  /// Asks for a visit to `port` no later than in `slot`, or in the next slot if that one has passed.
  void schedule(Port port, std::uint64_t slot) {
    if (slot >= due_[port]) return;
    due_[port] = slot;
    mark(port);
  }

  /// Visits the ports that are due, in rising order. Only a port's earliest request is kept, so `visit` must
  /// schedule its next.
  template <class Visit>
  void advance_to(std::uint64_t slot, Visit visit) {
    std::uint64_t* marks = page(slot);
    // If slots were skipped, any page may hold ports that are due.
    for (std::size_t index = 0; slot != current_slot_ + 1 && index < pages_.size(); ++index) {
      const std::uint64_t ports = std::exchange(pages_[index], 0);
      marks[index % words_] |= ports;
    }
    current_slot_ = slot;
    for (std::size_t word = 0; word < words_; ++word) {
      for (std::uint64_t rest = std::exchange(marks[word], 0); rest != 0; rest &= rest - 1) {
        const auto port = static_cast<Port>(word * word_bits + lowest_bit(rest));
        if (due_[port] <= slot) {
          due_[port] = never;
          visit(port);
        } else if (due_[port] != never) {
          mark(port);
        }
      }
    }
  }

 private:
  // A port that is due later waits on the last page, and is then filed again.
  static constexpr std::uint64_t page_count = 32;

  void mark(Port port) {
    page(std::clamp(due_[port], current_slot_ + 1, current_slot_ + page_count - 1))[port / word_bits] |=
        bit(port % word_bits);
  }
  [[nodiscard]] std::uint64_t* page(std::uint64_t slot) { return &pages_[slot % page_count * words_]; }

  std::size_t words_;
  std::uint64_t current_slot_ = 0;
  std::vector<std::uint64_t> due_;
  std::vector<std::uint64_t> pages_;  // a bit a port
};

}  // namespace switchbench::models::links
