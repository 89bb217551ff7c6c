#include "sizing/evidence.hpp"

#include <cmath>

namespace switchbench::testbench {
namespace {

double own_clump(const Trial& trial) {
  return trial.loss > 0 ? trial.standard_error * trial.standard_error * trial.packets / trial.loss : 0;
}

}  // namespace

std::string_view name_of(Adequacy adequacy) {
  return adequacy == Adequacy::meets ? "meets" : adequacy == Adequacy::misses ? "misses" : "undecided";
}

double Findings::clump(Size size) const {
  // A run with few losses cannot tell how they clump, but the nearest smaller buffer with many can.
  double known = std::max(prior_clump, trials.at(size).clump);
  for (const auto& [other, trial] : trials) {
    if (other <= size && trial.loss > 4 * trial.standard_error) known = own_clump(trial);
  }
  return std::max({1.0, trials.at(size).least_clump, known, own_clump(trials.at(size))});
}

Adequacy Findings::adequacy(Size size) const {
  const Trial& trial = trials.at(size);
  if (exact) return trial.loss <= target ? Adequacy::meets : Adequacy::misses;
  if (trial.open) {
    return trial.open->most <= target   ? Adequacy::meets
           : trial.open->least > target ? Adequacy::misses
                                        : Adequacy::undecided;
  }
  // A run without a steady state understates its error.
  const double margin = (trial.steady ? 1 : 3) * standard_errors * trial.standard_error;
  if (trial.loss - margin > target) return Adequacy::misses;
  // The standard error if the true loss were the target. Using it keeps a run that saw no loss from proving
  // much.
  const double error_at_target = std::sqrt(clump(size) * target / trial.packets);
  return trial.steady && trial.loss + standard_errors * error_at_target <= target ? Adequacy::meets
                                                                                  : Adequacy::undecided;
}

std::optional<Size> Findings::unstable_from() const {
  for (const auto& [size, trial] : trials) {
    if (trial.unstable) return size;
  }
  return std::nullopt;
}

Bracket Findings::bracket(Size smallest) const {
  Bracket bracket{{}, smallest, {}};
  for (const auto& [size, trial] : trials) {
    const Adequacy found = adequacy(size);
    if (found == Adequacy::misses) bracket = {{}, size + 1, {}};
    if (found == Adequacy::meets && !bracket.buffer) bracket.buffer = bracket.at_most = size;
  }
  return bracket;
}

}  // namespace switchbench::testbench
