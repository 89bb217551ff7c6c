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

  void offer(Cell cell, Ticks time) {
    if (unslotted_) return offer_unslotted(cell, time);
    if (time != entry_.time) locate(entry_, time, setup_.entry_lag);
    append(entry_.slot->offered, cell);
    copies_ += cell.fanout;
  }

  /// `length` is in slots on a line of rate 1.
  void send(Cell cell, Ticks time, double length) {
    if (unslotted_) return send_unslotted(cell, time, length);
    if (time != exit_.time) locate(exit_, time, setup_.exit_lag);
    append(exit_.slot->sent, cell);
    --copies_;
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
  struct Cursor {
    Ticks time = ~Ticks{0};
    analytic::laws::Slot* slot = nullptr;
  };

  /// `push_back` would build the cell in pieces and load it whole, which stalls.
  static void append(std::vector<Cell>& cells, Cell cell) {
    Cell& last = cells.emplace_back();
    last.id = cell.id;
    last.input = cell.input;
    last.output = cell.output;
    last.fanout = cell.fanout;
  }
  void locate(Cursor& cursor, Ticks time, Ticks lag);
  analytic::laws::Slot& slot_at(Ticks time, Ticks lag);
  void offer_unslotted(Cell cell, Ticks time);
  void send_unslotted(Cell cell, Ticks time, double length);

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
