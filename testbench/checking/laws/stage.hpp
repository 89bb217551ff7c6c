#pragma once

#include <memory>
#include <vector>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/tlm/clock.hpp>

namespace switchbench::testbench {

/// Sorts what enters and leaves one stage of a fabric into slots, and hands each slot to the laws once its
/// last departure is due. An unslotted stage's events go to them at once. Any call may throw a Breach.
class Stage {
 public:
  using Cell = analytic::laws::Cell;

  struct Setup {
    analytic::Architecture architecture;
    Ticks slot = 0;
    /// How long after the start of its slot, or after its own moment if there are none, an event shows.
    Ticks entry_lag = 0;
    Ticks exit_lag = 0;
    bool paced = true;
  };

  explicit Stage(Setup setup);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] bool has_judged_order() const;

  void offer(const Cell& cell, Ticks time);
  /// `length` is in slots on a line of rate 1.
  void send(const Cell& cell, Ticks time, double length);

  /// The same for most cells of a slot, without a call. False if the cell needs more than that.
  [[nodiscard]] bool offer_quickly(const Cell& cell, Ticks time) {
    if (!entry_.append(cell, time)) return false;
    copies_ += cell.fanout;
    return true;
  }
  [[nodiscard]] bool send_quickly(const Cell& cell, Ticks time) {
    if (!exit_.append(cell, time)) return false;
    --copies_;
    return true;
  }

  void drop(const Cell& cell, Ticks time);
  /// Needed only of a slotted stage that stalls.
  void accept(Port input, Ticks time);
  /// The receiver of `output` takes the copy that came at `time` no sooner than `until`.
  void hold(Port output, Ticks time, Ticks until);

  /// Judges the slots that are over or, `to_the_end`, all that anything has happened in.
  void catch_up(bool to_the_end = false);

  /// The copies that leave after the slot last judged, as far as they are known.
  [[nodiscard]] std::vector<Cell> leaving() const;

 private:
  /// The list that the last cell joined, and its time.
  struct Cursor {
    Ticks time = ~Ticks{0};
    std::vector<Cell>* cells = nullptr;

    [[nodiscard]] bool append(const Cell& cell, Ticks at) const {
      if (at != time || cells->size() == cells->capacity()) return false;
      cells->push_back(cell);
      return true;
    }
  };

  analytic::laws::Slot& slot_at(Ticks time, Ticks lag);
  Setup setup_;
  std::unique_ptr<analytic::laws::SlottedLaws> slotted_;
  std::unique_ptr<analytic::laws::UnslottedLaws> unslotted_;
  std::vector<analytic::laws::Slot> ring_;  // its size is a power of two
  std::uint64_t next_ = 0;                  // to be judged
  std::uint64_t end_ = 0;                   // past the last with an event
  std::uint64_t copies_ = 0;                // inside, after that one
  Cursor entry_;
  Cursor exit_;
};

}  // namespace switchbench::testbench
