#pragma once

#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Checks that each output serves head packets in the promised order, in constant time per cell.
///
/// Each grant raises a watermark at its output: a time such that any head waiting since before it should have
/// been served first. For first come, first served, that is when the granted packet became a head. For round
/// robin, it is just after the same input's previous grant. A packet that was passed over is caught when it
/// is finally served, by having waited since before the watermark.
class Turns {
 public:
  using Kind = Architecture::Turns;

  /// Times that differ by `tolerance` or less count as equal.
  Turns(const Architecture& architecture, Time tolerance)
      : kind_(architecture.turns),
        one_link_(architecture.links == 1),
        // A bound on a head's wait under iSLIP, in slots, for N inputs and M outputs. An input accepts a
        // standing grant within M slots, one turn of its pointer. An output whose pointer is d inputs away
        // moves its grant at most d times before the pointer advances. Summing over d gives M N (N + 1) / 2.
        longest_wait_(Time{architecture.outputs} * architecture.inputs * (architecture.inputs + 1) / 2),
        tolerance_(tolerance),
        watermarks_(architecture.outputs) {}

  /// Records that `cell`, a head since `since`, is served at `time`.
  ///
  /// If `counts` is false, the grant does not raise the watermark. Time for which the cell's input was
  /// `taken` does not count as waiting. `last_grant` is the caller's record, for this input and output, of
  /// the time just after the last grant.
  [[gnu::always_inline]] void serve(const Cell& cell, Time since, Time time, bool counts, Time& last_grant,
                                    const TakenPorts* taken = nullptr) {
    serve(
        kind_, cell, since, time, [counts] { return counts; }, last_grant, taken);
  }
  /// The same, for a caller that knows `kind` at compile time. `counts` is a function, called only if needed.
  template <class Counts>
  [[gnu::always_inline]] void serve(Kind kind, const Cell& cell, Time since, Time time, Counts counts,
                                    Time& last_grant, const TakenPorts* taken) {
    if (kind == Kind::any) return;
    Watermark& watermark = watermarks_[cell.output];
    // An output's links grant in no set order, so grants at one time are not compared with each other.
    if (!one_link_ && watermark.time != time) watermark.before = watermark.level;
    if (since < watermark.level) check(cell, since, taken);
    watermark.time = time;
    if (!counts()) return;
    if (kind == Kind::eventual) {
      if (time - since > longest_wait_) starve(cell, since, time);
      return;
    }
    watermark.level =
        std::max(watermark.level, kind == Kind::fcfs ? since : std::exchange(last_grant, time + 1));
  }

 private:
  struct Watermark {
    Time level = 0;
    Time before = 0;  // `level` before the grants made at `time`
    Time time = -1;   // of the last grant
  };

  [[noreturn, gnu::cold, gnu::noinline]] void starve(const Cell& cell, Time since, Time time) const {
    breach(
        "fairness", since + longest_wait_, cell,
        "{} was starved of " + output_name(cell.output) + " for " + std::to_string(time - since) + " slots");
  }

  [[gnu::cold, gnu::noinline]] void check(const Cell& cell, Time since, const TakenPorts* taken) const {
    const Watermark& watermark = watermarks_[cell.output];
    const Time level = one_link_ ? watermark.level : watermark.before;
    if (std::max(since, taken != nullptr ? taken->free_since(cell.input) : 0) + tolerance_ >= level) return;
    if (kind_ == Kind::fcfs)
      breach("fairness", watermark.time, cell,
             output_name(cell.output) + " served a later head while {} waited");
    breach("fairness", level - 1, cell,
           output_name(cell.output) + " served another input, and then that input again, while {} waited");
  }

  Kind kind_;
  bool one_link_;

  Time longest_wait_;
  Time tolerance_;
  std::vector<Watermark> watermarks_;
};

/// The time just after each input's last grant of each output, for laws that keep no `PairQueues`. Only round
/// robin needs it, so other orders share one dummy entry.
class LastGrants {
 public:
  explicit LastGrants(const Architecture& architecture)
      : inputs_(architecture.turns == Architecture::Turns::round_robin ? architecture.inputs : 0),
        last_grants_(std::max<std::size_t>(std::size_t{inputs_} * architecture.outputs, 1)) {}

  [[nodiscard]] Time& operator[](const Cell& cell) {
    return last_grants_[inputs_ == 0 ? 0 : std::size_t{cell.output} * inputs_ + cell.input];
  }

 private:
  std::uint32_t inputs_;
  std::vector<Time> last_grants_;
};

/// Counts the cells that wait for each pair of input and output, and checks through `Turns` the order in
/// which these queues are served.
class PairQueues {
 public:
  explicit PairQueues(const Architecture& architecture)
      : outputs_(architecture.outputs),
        bounds_wait_(architecture.turns == Architecture::Turns::eventual),
        queues_(std::size_t{architecture.inputs} * outputs_),

        turns_(architecture, 0) {}

  /// In a large switch, the table of queues is far larger than the cache.
  void prefetch(const std::vector<Cell>& cells) const {
    for (const Cell& cell : cells)
      __builtin_prefetch(&queues_[std::size_t{cell.input} * outputs_ + cell.output]);
  }

  /// Returns whether the queue was empty.
  bool add(const Cell& cell, Time now, std::uint32_t cells = 1) {
    Queue& queue = queues_[std::size_t{cell.input} * outputs_ + cell.output];
    const bool first = queue.cells == 0;
    queue.cells += cells;
    queue.since = choose(first, now, queue.since);
    return first;
  }

  /// Returns whether the queue is now empty.
  [[gnu::always_inline]] bool serve(const Cell& cell, Time now, bool continues, const Holds& holds,
                                    const TakenPorts& taken) {
    Queue& queue = queues_[std::size_t{cell.input} * outputs_ + cell.output];
    if (queue.cells == 0) breach("service", now, cell, "{} left before it could have joined its queue");
    const bool counts = bounds_wait_ ? !holds.any_since(queue.since) && !taken.any_since(queue.since)
                                     : !holds.at(cell.output);
    turns_.serve(cell, queue.since, now, counts && !continues, queue.last_grant, &taken);
    queue.since = now + 1;
    return --queue.cells == 0;
  }

 private:
  struct Queue {
    Time since = 0;
    Time last_grant = 0;
    std::uint32_t cells = 0;
  };

  std::uint32_t outputs_;
  bool bounds_wait_;
  std::vector<Queue> queues_;

  Turns turns_;
};

}  // namespace switchbench::analytic::laws
