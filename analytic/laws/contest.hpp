#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// One class's scheduling decision in one slot: the requests, and the matching that was made.
struct Contest {
  static constexpr std::uint32_t nobody = ~0U;

  struct Request {
    std::uint32_t input;
    std::uint32_t cells;  ///< In its queue.
    /// The slot in which the queue's first packet became the head (FIFO inputs) or was stored (crosspoints
    /// served by age).
    Time since = 0;
    Time entered = 0;  ///< The earliest slot from which the switch may count that packet's age.
    bool won = false;
  };

  Contest(std::uint32_t input_count, std::uint32_t output_count)
      : requests(output_count), input_of(output_count, nobody), output_of(input_count, nobody) {}

  /// Throws a Breach about the packet that waits at `input` for `output`.
  [[noreturn, gnu::cold]] void fail(std::uint32_t input, std::uint32_t output, std::string text) const {
    throw Breach{"fairness", now, std::move(text), {}, input, output, lane};
  }
  /// As in "output 3 served input 1".
  [[nodiscard]] std::string outcome(std::uint32_t output) const {
    return output_name(output) +
           (input_of[output] == nobody ? " idled" : " served input " + std::to_string(input_of[output]));
  }

  Time now = 0;
  std::optional<std::uint32_t> lane;           ///< If there are several.
  std::vector<std::uint32_t> outputs;          ///< Those with a request.
  std::vector<std::vector<Request>> requests;  ///< By output, in the order of the inputs.
  std::vector<std::uint32_t> input_of;         ///< The matching, by output.
  std::vector<std::uint32_t> output_of;        ///< The same by input, if an input has only one.
};

/// Checks a scheduler's decisions against its algorithm. It is called for each slot that had a request.
class Rule {
 public:
  virtual ~Rule() = default;
  virtual void judge(const Contest& contest) = 0;
};

/// For outputs that each choose independently: at random, by age or by queue length.
[[nodiscard]] std::unique_ptr<Rule> arbiter_rule(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<Rule> ilqf_rule(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<Rule> pim_rule(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<Rule> islip_rule(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<Rule> max_weight_rule(const Architecture& architecture);
[[nodiscard]] std::unique_ptr<Rule> wavefront_rule(const Architecture& architecture);

/// The scheduler's iterations. One that runs until its matching is maximal needs at most one per input.
[[nodiscard]] inline std::uint32_t rounds_of(const Architecture& architecture) {
  return architecture.rounds.value_or(architecture.inputs);
}

}  // namespace switchbench::analytic::laws
