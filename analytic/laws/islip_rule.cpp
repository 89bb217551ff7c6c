#include <numeric>

#include "laws/contest.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Checks matchings against iSLIP without seeing its pointers. For each arbiter it keeps the set of positions
/// where the pointer may be, replays the rounds, and removes the positions that the observed matching
/// contradicts. An empty set is a breach. Once each set has one member, only one matching passes.
class IslipRule final : public Rule {
 public:
  explicit IslipRule(const Architecture& architecture)
      : rounds_(rounds_of(architecture)),
        outputs_(architecture.outputs, Arbiter(architecture.inputs)),
        inputs_(architecture.inputs, Arbiter(architecture.outputs)),
        granters_(architecture.inputs) {}

  void judge(const Contest& contest) override {
    for (Arbiter& input : inputs_) input.matched = false;
    for (const std::uint32_t output : contest.outputs) outputs_[output].matched = false;
    for (std::uint32_t round = 0; round < rounds_; ++round) {
      if (!grant(contest, round) || !accept(contest, round)) return;
    }
  }

 private:
  using Pointer = std::uint16_t;

  struct Arbiter {
    explicit Arbiter(std::uint32_t ports) : size(ports), pointers(ports) {
      std::iota(pointers.begin(), pointers.end(), 0);
    }

    /// The port that this pointer would choose: the first of the sorted `asking` at or after it, cyclically.
    [[nodiscard]] std::uint32_t choice(Pointer pointer) const {
      const auto next = std::lower_bound(asking.begin(), asking.end(), pointer);
      return next == asking.end() ? asking.front() : *next;
    }
    [[nodiscard]] bool may_choose(std::uint32_t port) const {
      return std::any_of(pointers.begin(), pointers.end(), [&](Pointer one) { return choice(one) == port; });
    }
    /// Keeps only the pointer positions whose choice satisfies `fits`.
    template <class Fits>
    void keep(Fits fits) {
      const auto misfits = [&](Pointer pointer) { return !fits(choice(pointer)); };
      pointers.erase(std::remove_if(pointers.begin(), pointers.end(), misfits), pointers.end());
    }
    void move_past(std::uint32_t port, bool surely) {
      const auto next = static_cast<Pointer>((port + 1) % size);
      if (surely) pointers.clear();
      if (std::find(pointers.begin(), pointers.end(), next) == pointers.end()) pointers.push_back(next);
    }

    std::uint32_t size;
    std::vector<Pointer> pointers;
    std::vector<std::uint32_t> asking;  // the ports that request it in the current round
    bool matched = false;               // in an earlier round
  };

  static std::string in_round(std::uint32_t round) { return " in round " + std::to_string(round + 1); }

  /// The grant phase. Puts in `granters_` the grants on which all possible pointers agree. Returns whether
  /// any output had a request.
  bool grant(const Contest& contest, std::uint32_t round) {
    for (std::vector<std::uint32_t>& granters : granters_) granters.clear();
    granting_.clear();
    for (const std::uint32_t output : contest.outputs) {
      Arbiter& arbiter = outputs_[output];
      if (arbiter.matched) continue;
      arbiter.asking.clear();
      for (const Contest::Request& request : contest.requests[output]) {
        if (!inputs_[request.input].matched) arbiter.asking.push_back(request.input);
      }
      if (arbiter.asking.empty()) continue;
      granting_.push_back(output);
      // An input that gets a grant always ends up matched. In the last round, an output that ends up matched
      // must have granted its partner.
      const std::uint32_t partner = contest.input_of[output];
      const bool must_link = round + 1 == rounds_ && partner != Contest::nobody;
      narrow(contest, output, round, [&](std::uint32_t input) {
        return must_link ? input == partner : contest.output_of[input] != Contest::nobody;
      });
      const std::uint32_t first = arbiter.choice(arbiter.pointers.front());
      const auto agrees = [&](Pointer pointer) { return arbiter.choice(pointer) == first; };
      if (std::all_of(arbiter.pointers.begin(), arbiter.pointers.end(), agrees))
        granters_[first].push_back(output);
    }
    return !granting_.empty();
  }

  template <class Fits>
  void narrow(const Contest& contest, std::uint32_t output, std::uint32_t round, Fits fits) {
    Arbiter& arbiter = outputs_[output];
    const std::uint32_t due = arbiter.choice(arbiter.pointers.front());
    arbiter.keep(fits);
    if (!arbiter.pointers.empty()) return;
    contest.fail(due, output, contest.outcome(output) + ", though its pointer led to {}" + in_round(round));
  }

  /// The accept phase. Returns whether it is certain which links the round made; if not, later rounds cannot
  /// be replayed.
  bool accept(const Contest& contest, std::uint32_t round) {
    bool certain = true;
    for (const std::uint32_t output : granting_) {
      const std::uint32_t input = contest.input_of[output];
      if (input == Contest::nobody) continue;
      Arbiter& granter = outputs_[output];
      const bool surely = !granters_[input].empty();
      if (surely) {
        check_acceptance(contest, input, round);
        narrow(contest, output, round, [&](std::uint32_t granted) { return granted == input; });
        granter.matched = inputs_[input].matched = true;
      } else if (granter.may_choose(input)) {
        certain = false;
      } else {
        continue;
      }
      if (round != 0) continue;
      granter.keep([&](std::uint32_t granted) { return granted != input; });
      granter.move_past(input, surely);
      inputs_[input].move_past(output, surely);
    }
    return certain;
  }

  void check_acceptance(const Contest& contest, std::uint32_t input, std::uint32_t round) {
    Arbiter& arbiter = inputs_[input];
    const std::uint32_t output = contest.output_of[input];
    arbiter.asking = granters_[input];
    arbiter.asking.push_back(output);
    std::sort(arbiter.asking.begin(), arbiter.asking.end());
    const std::uint32_t due = arbiter.choice(arbiter.pointers.front());
    arbiter.keep([&](std::uint32_t accepted) { return accepted == output; });
    if (!arbiter.pointers.empty()) return;
    contest.fail(input, due,
                 "input " + std::to_string(input) + " took " + output_name(output) +
                     ", though its pointer led to " + output_name(due) + ", which granted {}" +
                     in_round(round));
  }

  std::uint32_t rounds_;
  std::vector<Arbiter> outputs_;
  std::vector<Arbiter> inputs_;
  std::vector<std::uint32_t> granting_;               // the outputs with a request in the current round
  std::vector<std::vector<std::uint32_t>> granters_;  // by input, the outputs known to have granted it
};

}  // namespace

std::unique_ptr<Rule> islip_rule(const Architecture& architecture) {
  return std::make_unique<IslipRule>(architecture);
}

}  // namespace switchbench::analytic::laws
