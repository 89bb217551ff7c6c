#include "laws/contest.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Checks matchings against a wrapped wavefront arbiter: a request may lose only to a link in its row or
/// column on an earlier diagonal. Diagonal d joins input j + d to output j. The starting diagonal is not
/// visible, so the law keeps every one that agrees with the matchings so far.
class WavefrontRule final : public Rule {
 public:
  explicit WavefrontRule(const Architecture& architecture)
      : side_(std::max(architecture.inputs, architecture.outputs)), firsts_(side_, true), next_(side_) {}

  void judge(const Contest& contest) override {
    // The starting diagonal may advance once per matching or once per slot; both are accepted.
    const auto slots = static_cast<std::uint32_t>((contest.now - last_) % side_);
    last_ = contest.now;
    std::fill(next_.begin(), next_.end(), false);
    for (std::uint32_t first = 0; first < side_; ++first) {
      if (firsts_[first]) next_[(first + 1) % side_] = next_[(first + slots) % side_] = true;
    }
    std::optional<Link> wronged;
    bool fits = false;
    for (std::uint32_t first = 0; first < side_; ++first) {
      const std::optional<Link> found = next_[first] ? passed_over(contest, first) : std::nullopt;
      firsts_[first] = next_[first] && !found;
      fits = fits || firsts_[first];
      if (found) wronged = found;
    }
    if (fits) return;
    contest.fail(wronged->input, wronged->output,
                 contest.outcome(wronged->output) +
                     ", though the wavefront reached {} while both its ports were free");
  }

 private:
  struct Link {
    std::uint32_t input;
    std::uint32_t output;
  };

  [[nodiscard]] std::optional<Link> passed_over(const Contest& contest, std::uint32_t first) const {
    const auto step = [&](std::uint32_t input, std::uint32_t output) {
      if (input == Contest::nobody || output == Contest::nobody) return side_;
      return (input + 2 * side_ - output - first) % side_;
    };
    for (const std::uint32_t output : contest.outputs) {
      const std::uint32_t taken = step(contest.input_of[output], output);
      for (const Contest::Request& request : contest.requests[output]) {
        const std::uint32_t own = step(request.input, output);
        if (own < taken && own < step(request.input, contest.output_of[request.input]))
          return Link{request.input, output};
      }
    }
    return std::nullopt;
  }

  std::uint32_t side_;
  std::vector<bool> firsts_;  // by diagonal, whether the last matching may have started there
  std::vector<bool> next_;
  Time last_ = -1;
};

}  // namespace

std::unique_ptr<Rule> wavefront_rule(const Architecture& architecture) {
  return std::make_unique<WavefrontRule>(architecture);
}

}  // namespace switchbench::analytic::laws
