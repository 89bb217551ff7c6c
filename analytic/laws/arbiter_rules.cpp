#include <utility>

#include "laws/bias_detector.hpp"
#include "laws/contest.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Oldest cell first or longest queue first: no request for an output is older, or longer, than the one
/// served.
class BestFirst final : public Rule {
 public:
  explicit BestFirst(bool by_age) : by_age_(by_age) {}

  void judge(const Contest& contest) override {
    for (const std::uint32_t output : contest.outputs) {
      const std::vector<Request>& requests = contest.requests[output];
      const auto chosen =
          std::find_if(requests.begin(), requests.end(), [](const Request& one) { return one.won; });
      if (chosen == requests.end()) continue;
      const Request& best =
          *std::min_element(requests.begin(), requests.end(), [&](const Request& one, const Request& other) {
            return by_age_ ? one.since < other.since : one.cells > other.cells;
          });
      if (by_age_ && best.since < chosen->entered) {
        contest.fail(best.input, output,
                     contest.outcome(output) + ", whose cell came in slot " + std::to_string(chosen->since) +
                         ", while {} had waited since slot " + std::to_string(best.since));
      }
      if (!by_age_ && best.cells > chosen->cells) {
        contest.fail(best.input, output,
                     contest.outcome(output) + ", whose queue held " + std::to_string(chosen->cells) +
                         ", while {} waited in a queue of " + std::to_string(best.cells));
      }
    }
  }

 private:
  using Request = Contest::Request;

  bool by_age_;
};

/// Random choice: the requests for an output win equally often, and its last winner has no advantage.
class RandomChoice final : public Rule {
 public:
  explicit RandomChoice(const Architecture& architecture)
      : bias_(architecture.outputs, architecture.inputs),
        repeats_(architecture.outputs, 1),
        last_winner_(architecture.outputs, Contest::nobody) {}

  void judge(const Contest& contest) override {
    for (const std::uint32_t output : contest.outputs) {
      const std::vector<Request>& requests = contest.requests[output];
      std::size_t winners = 0;
      for (const Request& request : requests) winners += request.won ? 1 : 0;
      if (winners == 0) continue;
      const std::uint32_t last_winner = std::exchange(last_winner_[output], contest.input_of[output]);
      if (winners == requests.size()) continue;
      const double chance = static_cast<double>(winners) / static_cast<double>(requests.size());
      for (const Request& request : requests) {
        draw(contest, output, request, chance);
        if (request.input == last_winner) draw_repeat(contest, output, request, chance);
      }
    }
  }

 private:
  using Request = Contest::Request;

  void draw(const Contest& contest, std::uint32_t output, const Request& request, double chance) {
    const BiasDetector::Tally* tally = bias_.draw(output, request.input, chance, request.won);
    if (tally == nullptr) return;
    contest.fail(request.input, output,
                 output_name(output) + " has chosen input " + std::to_string(request.input) +
                     " over a rival " + tally->text());
  }

  /// Fails only if the last winner wins again too often. Too few repeats are allowed, so that a round-robin
  /// arbiter may be declared random.
  void draw_repeat(const Contest& contest, std::uint32_t output, const Request& request, double chance) {
    const BiasDetector::Tally* tally = repeats_.draw(output, 0, chance, request.won);
    if (tally == nullptr || tally->wins < tally->expected) return;
    contest.fail(request.input, output,
                 output_name(output) + " has chosen its last winner over a rival " + tally->text());
  }

  BiasDetector bias_;
  BiasDetector repeats_;
  std::vector<std::uint32_t> last_winner_;  // by output
};

}  // namespace

std::unique_ptr<Rule> arbiter_rule(const Architecture& architecture) {
  if (architecture.choice == Architecture::Choice::random)
    return std::make_unique<RandomChoice>(architecture);
  return std::make_unique<BestFirst>(architecture.choice == Architecture::Choice::oldest_cell);
}

}  // namespace switchbench::analytic::laws
