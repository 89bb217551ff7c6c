#pragma once

#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// No head is passed over out of turn. Each grant sets a bar at its output: whoever has waited since before
/// the bar should have gone first, and gives the breach away when it is served at last.
class Turns {
 public:
  using Kind = Architecture::Turns;

  /// Times that differ by `tolerance` or less count as equal.
  Turns(const Architecture& architecture, Time tolerance)
      : kind_(architecture.turns),
        one_link_(architecture.links == 1),
        // An output's pointer passes an input after at most as many changes of mind as the input is far, and
        // an input accepts a standing grant within a turn of its own pointer.
        patience_(Time{architecture.outputs} * architecture.inputs * (architecture.inputs + 1) / 2),
        tolerance_(tolerance),
        bars_(architecture.outputs) {}

  /// `cell`, a head from `since`, is served at `time`. Unless `counts`, that passes nobody over. It cannot
  /// itself have been passed over while its input was `taken`. `win` is kept for the cell's input and output:
  /// just after its last turn.
  [[gnu::always_inline]] void serve(const Cell& cell, Time since, Time time, bool counts, Time& win,
                                    const TakenPorts* taken = nullptr) {
    serve(
        kind_, cell, since, time, [counts] { return counts; }, win, taken);
  }
  /// The same for a caller that knows the architecture's kind when it is compiled.
  template <class Counts>
  [[gnu::always_inline]] void serve(Kind kind, const Cell& cell, Time since, Time time, Counts counts,
                                    Time& win, const TakenPorts* taken) {
    if (kind == Kind::any) return;
    Bar& bar = bars_[cell.output];
    // The links of one output have no order among them.
    if (!one_link_ && bar.time != time) bar.before = bar.level;
    if (since < bar.level) check(cell, since, taken);
    bar.time = time;
    if (!counts()) return;
    if (kind == Kind::eventual) {
      if (time - since > patience_) starve(cell, since, time);
      return;
    }
    bar.level = std::max(bar.level, kind == Kind::fcfs ? since : std::exchange(win, time + 1));
  }

 private:
  struct Bar {
    Time level = 0;
    Time before = 0;  // the grants of `time`
    Time time = -1;   // of the last grant
  };

  [[noreturn, gnu::cold, gnu::noinline]] void starve(const Cell& cell, Time since, Time time) const {
    breach(
        "fairness", since + patience_, cell,
        "{} was starved of " + output_name(cell.output) + " for " + std::to_string(time - since) + " slots");
  }

  [[gnu::cold, gnu::noinline]] void check(const Cell& cell, Time since, const TakenPorts* taken) const {
    const Bar& bar = bars_[cell.output];
    const Time level = one_link_ ? bar.level : bar.before;
    if (std::max(since, taken != nullptr ? taken->free_since(cell.input) : 0) + tolerance_ >= level) return;
    if (kind_ == Kind::fcfs)
      breach("fairness", bar.time, cell, output_name(cell.output) + " served a later head while {} waited");
    breach("fairness", level - 1, cell,
           output_name(cell.output) + " served another input, and then that input again, while {} waited");
  }

  Kind kind_;
  bool one_link_;

  Time patience_;
  Time tolerance_;
  std::vector<Bar> bars_;
};

/// When each input last had each output, for a switch that keeps no `Flows`. Only round robin needs it.
class Wins {
 public:
  explicit Wins(const Architecture& architecture)
      : inputs_(architecture.turns == Architecture::Turns::round_robin ? architecture.inputs : 0),
        wins_(std::max<std::size_t>(std::size_t{inputs_} * architecture.outputs, 1)) {}

  [[nodiscard]] Time& operator[](const Cell& cell) {
    return wins_[inputs_ == 0 ? 0 : std::size_t{cell.output} * inputs_ + cell.input];
  }

 private:
  std::uint32_t inputs_;
  std::vector<Time> wins_;
};

/// The cells that wait for each pair of input and output, whose queues take turns.
class Flows {
 public:
  explicit Flows(const Architecture& architecture)
      : outputs_(architecture.outputs),
        patient_(architecture.turns == Architecture::Turns::eventual),
        flows_(std::size_t{architecture.inputs} * outputs_),

        turns_(architecture, 0) {}

  /// In a large switch the flows are far more than the cache holds.
  void prefetch(const std::vector<Cell>& cells) const {
    for (const Cell& cell : cells)
      __builtin_prefetch(&flows_[std::size_t{cell.input} * outputs_ + cell.output]);
  }

  /// Returns whether the flow was empty.
  bool add(const Cell& cell, Time now, std::uint32_t cells = 1) {
    Flow& flow = flows_[std::size_t{cell.input} * outputs_ + cell.output];
    const bool first = flow.cells == 0;
    flow.cells += cells;
    flow.since = choose(first, now, flow.since);
    return first;
  }

  /// Returns whether it was the flow's last cell.
  [[gnu::always_inline]] bool serve(const Cell& cell, Time now, bool continues, const Holds& holds,
                                    const TakenPorts& taken) {
    Flow& flow = flows_[std::size_t{cell.input} * outputs_ + cell.output];
    if (flow.cells == 0) breach("service", now, cell, "{} left before it could have joined its queue");
    const bool counts =
        patient_ ? !holds.any_since(flow.since) && !taken.any_since(flow.since) : !holds.at(cell.output);
    turns_.serve(cell, flow.since, now, counts && !continues, flow.win, &taken);
    flow.since = now + 1;
    return --flow.cells == 0;
  }

 private:
  struct Flow {
    Time since = 0;
    Time win = 0;
    std::uint32_t cells = 0;
  };

  std::uint32_t outputs_;
  bool patient_;
  std::vector<Flow> flows_;

  Turns turns_;
};

}  // namespace switchbench::analytic::laws
