#include <random>

#include "laws/bias_detector.hpp"
#include "laws/contest.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Checks a matching against iLQF: rounds in which each output grants its heaviest request and each input
/// accepts its heaviest grant, with ties broken in any way. The conditions checked are necessary. With one
/// round they are also sufficient; with more, no search is made for a single tie-break that explains every
/// link.
class HeaviestInRounds final : public Rule {
 public:
  /// If `weighs` is false, all requests have the same weight, as in PIM.
  HeaviestInRounds(const Architecture& architecture, bool weighs)
      : rounds_(rounds_of(architecture)),
        weighs_(weighs),
        accepted_(architecture.inputs),
        round_of_(architecture.inputs) {}

  void judge(const Contest& contest) override {
    std::fill(accepted_.begin(), accepted_.end(), 0);
    for (const std::uint32_t output : contest.outputs) {
      for (const Request& request : contest.requests[output]) {
        if (request.won) accepted_[request.input] = weight(request);
      }
    }
    for (const std::uint32_t output : contest.outputs) check_grants(contest, output);
    if (weighs_) check_links(contest);
  }

 private:
  using Request = Contest::Request;

  [[nodiscard]] std::uint32_t weight(const Request& request) const { return weighs_ ? request.cells : 1; }

  /// An input that gets a grant accepts that output or one at least as heavy. The first grant goes to a
  /// heaviest request. So an unmatched output with a request from an unmatched input must have had a grant
  /// declined in every round.
  void check_grants(const Contest& contest, std::uint32_t output) const {
    const std::vector<Request>& requests = contest.requests[output];
    const auto grants_above = [&](const Request& least) {
      return static_cast<std::uint32_t>(
          std::count_if(requests.begin(), requests.end(), [&](const Request& other) {
            return weight(other) >= weight(least) && accepted_[other.input] >= weight(other);
          }));
    };
    const Request* heaviest = &requests.front();
    const Request* idle = nullptr;
    for (const Request& request : requests) {
      if (weight(request) > weight(*heaviest)) heaviest = &request;
      if (accepted_[request.input] == 0 && (idle == nullptr || weight(request) > weight(*idle)))
        idle = &request;
    }
    if (idle != nullptr && contest.input_of[output] == Contest::nobody && grants_above(*idle) < rounds_) {
      contest.fail(idle->input, output,
                   output_name(output) +
                       " and its input both idled while {} waited, though the output had a round left");
    }
    if (grants_above(*heaviest) == 0) passed_over(contest, output, *heaviest);
  }

  /// Gives each link the earliest round in which it can have been made: one after every heavier request for
  /// its output lost its input to another. Fails if the rounds run out.
  void check_links(const Contest& contest) {
    std::fill(round_of_.begin(), round_of_.end(), Contest::nobody);
    open_.clear();
    for (const std::uint32_t output : contest.outputs) {
      if (contest.input_of[output] != Contest::nobody) open_.push_back(output);
    }
    for (std::uint32_t round = 0; !open_.empty(); ++round) {
      const auto rival_at = [&](std::uint32_t output) -> const Request* {
        for (const Request& request : contest.requests[output]) {
          if (request.cells > accepted_[contest.input_of[output]] && round_of_[request.input] >= round)
            return &request;
        }
        return nullptr;
      };
      std::size_t left = 0;
      for (const std::uint32_t output : open_) {
        if (rival_at(output) == nullptr) {
          round_of_[contest.input_of[output]] = round;
        } else {
          open_[left++] = output;
        }
      }
      if (left != 0 && (left == open_.size() || round + 1 >= rounds_))
        passed_over(contest, open_[0], *rival_at(open_[0]));
      open_.resize(left);
    }
  }

  [[noreturn]] static void passed_over(const Contest& contest, std::uint32_t output, const Request& better) {
    contest.fail(better.input, output,
                 contest.outcome(output) + " while {} waited in a queue of " + std::to_string(better.cells) +
                     ", which longest queue first would have served");
  }

  std::uint32_t rounds_;
  bool weighs_;
  std::vector<std::uint32_t> accepted_;  // by input, the weight of its link
  std::vector<std::uint32_t> round_of_;  // by input, the earliest round that can have made its link
  std::vector<std::uint32_t> open_;      // outputs whose link has no round yet
};

/// A statistical check of PIM. The law runs PIM itself on the same requests. If the switch also runs PIM,
/// then where the two matchings differ, each is equally likely to be the one with a given link, and to be the
/// larger.
class PimRule final : public Rule {
 public:
  explicit PimRule(const Architecture& architecture)
      : rounds_(rounds_of(architecture)),
        possible_(architecture, false),
        links_(architecture.outputs, architecture.inputs),
        sizes_(1, 1),
        input_of_(architecture.outputs),
        inputs_(architecture.inputs) {}

  void judge(const Contest& contest) override {
    possible_.judge(contest);
    match(contest);
    int lead = 0;
    for (const std::uint32_t output : contest.outputs) {
      const std::uint32_t theirs = contest.input_of[output];
      const std::uint32_t ours = input_of_[output];
      if (theirs == ours) continue;
      if (theirs != Contest::nobody) draw_link(contest, theirs, output, true);
      if (ours != Contest::nobody) draw_link(contest, ours, output, false);
      lead += int{ours == Contest::nobody} - int{theirs == Contest::nobody};
    }
    if (const BiasDetector::Tally* tally = lead == 0 ? nullptr : sizes_.draw(0, 0, 0.5, lead > 0)) {
      const std::uint32_t output = contest.outputs.front();
      contest.fail(
          contest.requests[output].front().input, output,
          "the matching has been larger than one that PIM drew from the same requests " + tally->text());
    }
  }

 private:
  struct Input {
    bool matched = false;
    std::uint32_t grants = 0;  // in its last round
    std::uint32_t output = 0;
  };

  /// Reservoir sampling: whether the `count`th candidate replaces the choice so far, leaving each equally
  /// likely.
  bool replaces(std::uint32_t count) { return count == 1 || random_() % count == 0; }

  void match(const Contest& contest) {
    std::fill(inputs_.begin(), inputs_.end(), Input{});
    for (const std::uint32_t output : contest.outputs) input_of_[output] = Contest::nobody;
    for (std::uint32_t round = 0; round < rounds_; ++round) {
      granted_.clear();
      for (const std::uint32_t output : contest.outputs) {
        if (input_of_[output] != Contest::nobody) continue;
        free_.clear();
        for (const Contest::Request& request : contest.requests[output]) {
          if (!inputs_[request.input].matched) free_.push_back(request.input);
        }
        if (free_.empty()) continue;
        const std::uint32_t input = free_[random_() % free_.size()];
        if (inputs_[input].grants == 0) granted_.push_back(input);
        if (replaces(++inputs_[input].grants)) inputs_[input].output = output;
      }
      if (granted_.empty()) return;
      for (const std::uint32_t input : granted_) {
        inputs_[input].matched = true;
        input_of_[inputs_[input].output] = input;
      }
    }
  }

  void draw_link(const Contest& contest, std::uint32_t input, std::uint32_t output, bool theirs) {
    const BiasDetector::Tally* tally = links_.draw(output, input, 0.5, theirs);
    if (tally == nullptr) return;
    contest.fail(input, output,
                 "where it differed from one that PIM drew from the same requests, the matching has had the "
                 "link from input " +
                     std::to_string(input) + " to " + output_name(output) + " " + tally->text());
  }

  std::uint32_t rounds_;
  HeaviestInRounds possible_;
  BiasDetector links_;
  BiasDetector sizes_;
  std::mt19937_64 random_;
  // The law's own matching.
  std::vector<std::uint32_t> input_of_;
  std::vector<Input> inputs_;
  std::vector<std::uint32_t> free_;
  std::vector<std::uint32_t> granted_;
};

}  // namespace

std::unique_ptr<Rule> ilqf_rule(const Architecture& architecture) {
  return std::make_unique<HeaviestInRounds>(architecture, true);
}

std::unique_ptr<Rule> pim_rule(const Architecture& architecture) {
  return std::make_unique<PimRule>(architecture);
}

}  // namespace switchbench::analytic::laws
