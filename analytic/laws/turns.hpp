#pragma once

#include <utility>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// No head is passed over out of turn. Each grant sets a bar at its output: whoever has waited since before
/// the bar should have gone first, and gives the breach away when it is served at last.
class Turns {
 public:
  /// Times that differ by `tolerance` or less count as equal.
  Turns(const Architecture& architecture, Time tolerance)
      : kind_(architecture.turns),
        inputs_(architecture.inputs),
        // An output's pointer passes an input after at most as many changes of mind as the input is far, and
        // an input accepts a standing grant within a turn of its own pointer.
        patience_(Time{architecture.outputs} * inputs_ * (inputs_ + 1) / 2),
        tolerance_(tolerance),
        bars_(architecture.outputs),
        wins_(kind_ == Kind::round_robin ? std::size_t{inputs_} * architecture.outputs : 0) {}

  /// `cell`, a head from `since`, is served at `time`. Unless `counts`, that passes nobody over.
  void serve(const Cell& cell, Time since, Time time, bool counts) {
    if (kind_ == Kind::any) return;
    Bar& bar = bars_[cell.output];
    // The links of one output have no order among them.
    const Grant& grant = bar.latest.time == time ? bar.before : bar.latest;
    if (since + tolerance_ < grant.bar) fail(cell, grant);
    if (!counts) return;
    Time level = since;
    if (kind_ == Kind::round_robin) {
      level = std::exchange(wins_[std::size_t{cell.output} * inputs_ + cell.input], time + 1);
    } else if (kind_ == Kind::eventual) {
      if (time - since <= patience_) return;
      breach("fairness", since + patience_, cell,
             "{} was starved of " + output_name(cell.output) + " for " + std::to_string(time - since) +
                 " slots");
    }
    if (level <= bar.latest.bar) return;
    if (bar.latest.time != time) bar.before = bar.latest;
    bar.latest = {level, time, cell.input};
  }

 private:
  using Kind = Architecture::Turns;
  struct Grant {
    Time bar = 0;
    Time time = -1;
    std::uint32_t input = 0;
  };
  struct Bar {
    Grant latest;
    Grant before;
  };

  [[noreturn, gnu::cold]] void fail(const Cell& cell, const Grant& grant) const {
    breach(
        "fairness", grant.time, cell,
        output_name(cell.output) + " served input " + std::to_string(grant.input) +
            (kind_ == Kind::fcfs ? " before {}, which had waited longer" : " a second time while {} waited"));
  }

  Kind kind_;
  std::uint32_t inputs_;
  Time patience_;
  Time tolerance_;
  std::vector<Bar> bars_;
  std::vector<Time> wins_;  // by output and input: just after its last
};

/// The cells that wait for each pair of input and output, whose queues take turns.
class Flows {
 public:
  explicit Flows(const Architecture& architecture)
      : outputs_(architecture.outputs),
        patient_(architecture.turns == Architecture::Turns::eventual),
        flows_(std::size_t{architecture.inputs} * outputs_),
        rivals_(outputs_),
        turns_(architecture, 0) {}

  /// Returns whether it is the flow's only cell.
  bool add(const Cell& cell, Time now) {
    Flow& flow = flows_[std::size_t{cell.input} * outputs_ + cell.output];
    const bool first = flow.cells++ == 0;
    flow.since = first ? now : flow.since;
    rivals_[cell.output] += first ? 1 : 0;
    return first;
  }

  /// Returns whether it was the flow's last cell.
  bool serve(const Cell& cell, Time now, const Holds& holds) {
    Flow& flow = flows_[std::size_t{cell.input} * outputs_ + cell.output];
    if (flow.cells == 0) breach("service", now, cell, "{} left before it could have joined its queue");
    turns_.serve(
        cell, flow.since, now,
        patient_ ? !holds.any_since(flow.since) : rivals_[cell.output] > 1 && !holds.at(cell.output));
    flow.since = now + 1;
    const bool last = --flow.cells == 0;
    rivals_[cell.output] -= last ? 1 : 0;
    return last;
  }

 private:
  struct Flow {
    Time since = 0;
    std::uint32_t cells = 0;
  };

  std::uint32_t outputs_;
  bool patient_;
  std::vector<Flow> flows_;
  std::vector<std::uint32_t> rivals_;  // by output: flows with a cell
  Turns turns_;
};

}  // namespace switchbench::analytic::laws
