#include "laws/stage.hpp"

#include <algorithm>

namespace switchbench::testbench {

using analytic::laws::Slot;

Stage::Stage(Setup setup) : setup_(std::move(setup)), ring_(4) {
  if (setup_.architecture.slotted) {
    slotted_ = std::make_unique<analytic::laws::SlottedLaws>(
        setup_.architecture, static_cast<std::uint32_t>(setup_.exit_lag / setup_.slot + 1), setup_.paced);
  } else {
    unslotted_ = std::make_unique<analytic::laws::UnslottedLaws>(setup_.architecture);
  }
}

// Without slots, the only order that is checked is the architecture's `turns`.
bool Stage::has_judged_order() const {
  if (slotted_) return slotted_->has_judged_order();
  const analytic::Architecture& promised = setup_.architecture;
  return !promised.buffer || promised.stalls || promised.turns != analytic::Architecture::Turns::any;
}

void Stage::catch_up(bool to_the_end) {
  if (unslotted_) return;
  while (to_the_end ? next_ < end_ : next_ * setup_.slot + setup_.exit_lag < now()) {
    entry_ = entry_.cells == &ring_[next_ & (ring_.size() - 1)].offered ? Cursor{} : entry_;
    exit_ = {};
    if (next_ >= end_ && copies_ == 0) {
      next_ = (now() - setup_.exit_lag - 1) / setup_.slot + 1;
      return;
    }
    Slot& slot = ring_[next_ & (ring_.size() - 1)];
    slot.number = static_cast<std::int64_t>(next_++);
    slotted_->judge(slot);
  }
}

// The slot of an event that is seen at `time`, `lag` after it happened. The ring grows if it must.
Slot& Stage::slot_at(Ticks time, Ticks lag) {
  catch_up();
  const std::uint64_t number = std::max((time - std::min(time, lag)) / setup_.slot, next_);
  while (number - next_ >= ring_.size()) {
    std::vector<Slot> larger(2 * ring_.size());
    for (std::uint64_t old = next_; old < end_; ++old)
      larger[old & (larger.size() - 1)] = std::move(ring_[old & (ring_.size() - 1)]);
    ring_ = std::move(larger);
    entry_ = exit_ = {};
  }
  end_ = std::max(end_, number + 1);
  return ring_[number & (ring_.size() - 1)];
}

void Stage::offer(const Cell& cell, Ticks time) {
  if (unslotted_) return unslotted_->offer(cell, static_cast<std::int64_t>(time - setup_.entry_lag));
  entry_ = {time, &slot_at(time, setup_.entry_lag).offered};
  entry_.cells->push_back(cell);
  copies_ += cell.fanout;
}

void Stage::send(const Cell& cell, Ticks time, double length) {
  if (slotted_) {
    exit_ = {time, &slot_at(time, setup_.exit_lag).sent};
    exit_.cells->push_back(cell);
    --copies_;
    return;
  }
  const std::vector<double>& rates = setup_.architecture.output_rates;
  const double ticks = length * static_cast<double>(setup_.slot) / (rates.empty() ? 1 : rates[cell.output]);
  unslotted_->send(cell, static_cast<std::int64_t>(time - setup_.exit_lag), static_cast<std::int64_t>(ticks));
}

void Stage::drop(const Cell& cell, Ticks time) {
  if (unslotted_) return unslotted_->drop(cell, static_cast<std::int64_t>(time));
  slot_at(time, 0).dropped.push_back(cell);
  --copies_;
}

// A packet accepted after a slot has begun takes part in the next slot's decision.
void Stage::accept(Port input, Ticks time) { slot_at(time + setup_.slot - 1, 0).accepted.push_back(input); }

// The fabric's response to the receiver's release takes a pipeline to reach the output, so the hold is
// extended by that long.
void Stage::hold(Port output, Ticks time, Ticks until) {
  if (unslotted_) return unslotted_->hold(static_cast<std::int64_t>(until));
  slot_at(time, setup_.exit_lag).held.push_back({output, static_cast<std::int64_t>(until / setup_.slot + 1)});
}

std::vector<Stage::Cell> Stage::leaving() const {
  std::vector<Cell> cells;
  for (std::uint64_t slot = next_; slot < end_; ++slot) {
    const std::vector<Cell>& sent = ring_[slot & (ring_.size() - 1)].sent;
    cells.insert(cells.end(), sent.begin(), sent.end());
  }
  return cells;
}

}  // namespace switchbench::testbench
