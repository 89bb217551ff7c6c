#pragma once

#include <memory>
#include <vector>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/tlm/clock.hpp>

namespace switchbench::testbench {

/// Rebuilds the slots of one stage of a fabric from the times at which packets enter and leave it.
///
/// A slot's departures are seen a pipeline later than its arrivals, so slots wait in a ring and go to the
/// laws once their departures are due. An unslotted stage's events go to the laws at once. Any call may throw
/// a Breach.
class Stage {
 public:
  using Cell = analytic::laws::Cell;

  struct Setup {
    analytic::Architecture architecture;
    Ticks slot = 0;
    /// The ticks from the start of an event's slot (without slots, from the event) until it is seen.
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

  /// Inline versions of `offer` and `send`, for a cell with the same time as the previous one. If they return
  /// false they have done nothing, and the full version must be called.
  [[nodiscard]] bool try_offer(const Cell& cell, Ticks time) {
    if (!entry_.append(cell, time)) return false;
    copies_ += cell.fanout;
    return true;
  }
  [[nodiscard]] bool try_send(const Cell& cell, Ticks time) {
    if (!exit_.append(cell, time)) return false;
    --copies_;
    return true;
  }

  void drop(const Cell& cell, Ticks time);
  /// Needed only for a slotted stage that stalls.
  void accept(Port input, Ticks time);
  /// The receiver at `output` was offered a copy at `time`, and takes it no sooner than `until`.
  void hold(Port output, Ticks time, Ticks until);

  /// Judges the slots whose departures are due or, with `to_the_end`, every slot that has an event.
  void catch_up(bool to_the_end = false);

  /// The copies known to have left in slots that have not been judged yet.
  [[nodiscard]] std::vector<Cell> leaving() const;

 private:
  /// The list that the previous cell was added to, and that cell's time.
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
  std::uint64_t next_ = 0;                  // the next slot to judge
  std::uint64_t end_ = 0;                   // one past the last slot with an event
  std::uint64_t copies_ = 0;                // offered, and not yet sent or dropped
  Cursor entry_;
  Cursor exit_;
};

}  // namespace switchbench::testbench
