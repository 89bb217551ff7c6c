#include "scoreboard/evidence.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::testbench {
namespace {

Evidence by_theory(const Result& result, const std::string& metric) {
  Evidence best = Evidence::none;
  for (const Prediction& prediction : result.predicted) {
    const auto judged = [&](const Check& check) {
      return check.comparison && check.comparison->metric == metric &&
             check.comparison->model == prediction.model &&
             (check.verdict == Verdict::pass || check.verdict == Verdict::fail);
    };
    if (prediction.port || prediction.metric != metric ||
        std::none_of(result.checks.begin(), result.checks.end(), judged))
      continue;
    const Trust::Kind kind = prediction.trust.kind;
    best = std::max(best, kind == Trust::Kind::exact         ? Evidence::exact
                          : kind == Trust::Kind::approximate ? Evidence::approximate
                                                             : Evidence::bound);
  }
  return best;
}

}  // namespace

std::vector<std::pair<std::string, Evidence>> evidence_of_laws(const Ledger& ledger) {
  const LawChecker& law_checker = ledger.law_checker();
  const InputTally total = ledger.tallies().total();
  const bool order = ledger.setup().lossless || law_checker.fixes_order();
  const bool service = order && law_checker.fixes_service(total.offered_copies != total.offered);
  const Evidence otherwise = law_checker.promises().empty() ? Evidence::none : Evidence::bound;
  // On a slotted fabric, the `timing` check keeps every output behind an ideal queue.
  const Evidence delay = service                                                             ? Evidence::law
                         : ledger.setup().contract.slotted && !ledger.setup().contract.beats ? Evidence::bound
                                                                                             : otherwise;
  const Evidence loss =
      ledger.setup().lossless || (order && law_checker.fixes_drops()) ? Evidence::law : otherwise;
  return {{"delay", delay}, {"loss", loss}, {"throughput", service ? Evidence::law : otherwise}};
}

void add_evidence_of_theory(Result& result) {
  for (auto& [metric, evidence] : result.evidence) evidence = std::max(evidence, by_theory(result, metric));
}

std::string describe_evidence(const Result& result) {
  std::string text;
  std::vector<std::string> weak;
  for (const auto& [metric, evidence] : result.evidence) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", metric, name_of(evidence));
    if (evidence <= Evidence::bound) weak.push_back(metric);
  }
  if (weak.empty() || result.verdict != Verdict::pass) return text;
  std::string list = weak.front();
  for (std::size_t index = 1; index < weak.size(); ++index)
    list += (index + 1 == weak.size() ? " or " : ", ") + weak[index];
  return text + ". This pass does not show that the " + list + " is right";
}

}  // namespace switchbench::testbench
