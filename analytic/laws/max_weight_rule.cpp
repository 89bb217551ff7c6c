#include "laws/contest.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Checks that a matching has the greatest weight, in queued cells, without computing one. It does unless
/// there is an augmenting path or cycle: inputs that gain weight by each moving to the next one's output.
/// Bellman-Ford relaxation searches for one.
class MaxWeightRule final : public Rule {
 public:
  explicit MaxWeightRule(const Architecture& architecture) : outputs_(architecture.outputs) {}

  void judge(const Contest& contest) override {
    for (const std::uint32_t output : contest.outputs) {
      outputs_[output] = {};
      for (const Contest::Request& request : contest.requests[output]) {
        if (request.won) outputs_[output].served = request.cells;
      }
    }
    std::uint32_t raised = Contest::nobody;
    // Without an augmenting cycle, the relaxation ends within this many passes.
    for (std::size_t pass = 0; pass <= contest.outputs.size(); ++pass) {
      raised = Contest::nobody;
      for (const std::uint32_t output : contest.outputs) {
        if (!extend(contest, output)) continue;
        raised = output;
        if (outputs_[output].gain > outputs_[output].served) fail(contest, output);
      }
      if (raised == Contest::nobody) return;
    }
    fail(contest, raised);
  }

 private:
  struct Output {
    std::int64_t served = 0;                // the weight of its link in the matching
    std::int64_t gain = 0;                  // of the best path that ends here, before losing `served`
    std::uint32_t taker = Contest::nobody;  // that path's last input
  };

  /// Relaxes the requests for `output`. Returns whether it found a better path that ends there.
  bool extend(const Contest& contest, std::uint32_t output) {
    Output& own = outputs_[output];
    const std::int64_t before = own.gain;
    for (const Contest::Request& request : contest.requests[output]) {
      const std::uint32_t left = contest.output_of[request.input];
      const std::int64_t gain =
          request.cells + (left == Contest::nobody ? 0 : outputs_[left].gain - outputs_[left].served);
      if (gain <= own.gain) continue;
      own.gain = gain;
      own.taker = request.input;
    }
    return own.gain != before;
  }

  /// Reports the augmenting path's last link or, if the path leads back into a cycle, a link of the cycle.
  [[noreturn]] void fail(const Contest& contest, std::uint32_t end) const {
    std::uint32_t output = end;
    for (std::size_t step = 0; step < contest.outputs.size(); ++step) {
      output = contest.output_of[outputs_[output].taker];
      if (output != Contest::nobody && outputs_[output].taker != Contest::nobody) continue;
      output = end;
      break;
    }
    contest.fail(outputs_[output].taker, output,
                 contest.outcome(output) + ", though a matching whose queues held more cells gave it {}");
  }

  std::vector<Output> outputs_;
};

}  // namespace

std::unique_ptr<Rule> max_weight_rule(const Architecture& architecture) {
  return std::make_unique<MaxWeightRule>(architecture);
}

}  // namespace switchbench::analytic::laws
