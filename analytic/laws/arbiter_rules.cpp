#include "laws/contest.hpp"
#include "laws/lots.hpp"

namespace switchbench::analytic::laws {
namespace {

/// No request is better than the one that an output took.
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

/// The requests for an output win equally often.
class ByLot final : public Rule {
 public:
  explicit ByLot(const Architecture& architecture) : lots_(architecture.outputs, architecture.inputs) {}

  void judge(const Contest& contest) override {
    for (const std::uint32_t output : contest.outputs) {
      const std::vector<Request>& requests = contest.requests[output];
      if (requests.size() == 1) continue;
      std::size_t winners = 0;
      for (const Request& request : requests) winners += request.won ? 1 : 0;
      if (winners == 0 || winners == requests.size()) continue;
      for (const Request& request : requests)
        draw(contest, output, request, static_cast<double>(winners) / static_cast<double>(requests.size()));
    }
  }

 private:
  using Request = Contest::Request;

  void draw(const Contest& contest, std::uint32_t output, const Request& request, double chance) {
    const Lots::Tally* tally = lots_.draw(output, request.input, chance, request.won);
    if (tally == nullptr) return;
    contest.fail(request.input, output,
                 output_name(output) + " has chosen input " + std::to_string(request.input) +
                     " over a rival " + tally->text());
  }

  Lots lots_;
};

}  // namespace

std::unique_ptr<Rule> arbiter_rule(const Architecture& architecture) {
  if (architecture.choice == Architecture::Choice::random) return std::make_unique<ByLot>(architecture);
  return std::make_unique<BestFirst>(architecture.choice == Architecture::Choice::oldest_cell);
}

}  // namespace switchbench::analytic::laws
