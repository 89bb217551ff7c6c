// MAP/PH/1/K by first passages. Going down from the full buffer, each level's passage to the one below is
// built from that of the level above, along with what accrues on the way. The ratios of those totals over a
// busy cycle are the results. Time is linear in the buffer, and memory does not depend on it.

#include <algorithm>
#include <cmath>
#include <vector>

#include "arrivals/generator.hpp"
#include "core/markov.hpp"
#include "single_server/staged_queue.hpp"

namespace switchbench::analytic::single_server {
namespace {

constexpr double most_work = 4e9;  // In multiplications, or their worth in allocations.

// A floor on the chance that a service sees no arrival; below it the buffer is simply always full.
constexpr double least_escape = 1e-40;

enum Total : std::size_t { elapsed, accepted, lost, delay_sum, delay_square_sum, total_count };

// Until the queue is one packet shorter; a row for each arrival state at the start.
struct Passage {
  Matrix end_state;
  Matrix totals;
};

Passage no_passage(std::size_t states) { return {Matrix(states, states), Matrix(states, total_count)}; }

// (I - returns)^-1, given what each row of `returns` lacks of 1. Under overload that is too small to survive
// a subtraction, so the diagonal is built from it, with a margin that keeps the last pivot above rounding.
Matrix expected_visits(const Matrix& returns, const Vector& escapes) {
  Matrix balance = -1.0 * as_generator(returns);
  for (std::size_t i = 0; i < escapes.size(); ++i) balance(i, i) += escapes[i] + 1e-14 * balance(i, i);
  return inverse(balance);
}

class Descent {
 public:
  Descent(const Arrivals& arrivals, const Stages& service)
      : arrivals_(arrivals),
        service_(service),
        service_time_(moments(service)),
        rates_(row_sums(arrivals.d1)),
        by_stage_(service.count.size(), no_passage(rates_.size())),
        whole_(no_passage(rates_.size())) {}

  // Levels are taken in turn, from the full buffer down to 1.
  void take_level(std::size_t level, bool full) {
    const std::size_t states = rates_.size();
    const Matrix identity = Matrix::identity(states);
    const Matrix stay =
        inverse(service_.rate * identity - (full ? arrivals_.d0 + arrivals_.d1 : arrivals_.d0));
    const Matrix advance = service_.rate * stay;
    const Matrix arrive = stay * arrivals_.d1;

    // From j stages left, the service ends with no arrival (`direct`), or one comes, and the passage of the
    // level above leads back here to a fresh service (`returns[j]`).
    Passage direct{identity, Matrix(states, total_count)};
    std::vector<Matrix> returns(by_stage_.size(), Matrix(states, states));
    Passage mean_direct = no_passage(states);
    Matrix mean_return(states, states);
    for (std::size_t j = 1; j < by_stage_.size(); ++j) {
      returns[j] = advance * returns[j - 1] + arrive * by_stage_[j].end_state;
      direct.end_state = advance * direct.end_state;
      direct.totals =
          advance * direct.totals + arrive * by_stage_[j].totals + stay * accrual(work_ahead(level, j), full);
      by_stage_[j] = direct;
      mean_direct.end_state += service_.count[j] * direct.end_state;
      mean_direct.totals += service_.count[j] * direct.totals;
      mean_return += service_.count[j] * returns[j];
    }
    mean_direct.end_state += least_escape * identity;
    const Matrix repeats = expected_visits(mean_return, row_sums(mean_direct.end_state));
    whole_ = {repeats * mean_direct.end_state, repeats * mean_direct.totals};
    renormalise();
    for (std::size_t j = 1; j < by_stage_.size(); ++j) {
      by_stage_[j].end_state += returns[j] * whole_.end_state;
      by_stage_[j].totals += returns[j] * whole_.totals;
    }
  }

  // Over an idle period and the busy period after it, up to a common factor.
  [[nodiscard]] Vector cycle_totals() const {
    const Matrix idle = inverse(-1.0 * arrivals_.d0);
    const Vector state = stationary_vector(idle * arrivals_.d1 * whole_.end_state);
    return state * (idle * (accrual({}, false) + arrivals_.d1 * whole_.totals));
  }

 private:
  [[nodiscard]] Moments work_ahead(std::size_t level, std::size_t stages_left) const {
    const auto waiting = static_cast<double>(level - 1);
    const double residual = static_cast<double>(stages_left) / service_.rate;
    const double mean = residual + waiting * service_time_.mean;
    return {mean, mean * mean + residual / service_.rate + waiting * service_time_.variance()};
  }

  // The rate at which each total grows, by arrival state.
  [[nodiscard]] Matrix accrual(const Moments& wait, bool full) const {
    const Moments delay = add_independent(wait, service_time_);
    Matrix growth(rates_.size(), total_count);
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      growth(i, elapsed) = unit_;
      growth(i, full ? lost : accepted) = unit_ * rates_[i];
      growth(i, delay_sum) = growth(i, accepted) * delay.mean;
      growth(i, delay_square_sum) = growth(i, accepted) * delay.second;
    }
    return growth;
  }

  // Under overload both the totals and any error in the row sums grow geometrically from level to level.
  void renormalise() {
    Vector factors = row_sums(whole_.end_state);
    for (double& factor : factors) factor = 1.0 / factor;
    whole_.end_state = Matrix::diagonal(factors) * whole_.end_state;
    if (infinity_norm(whole_.totals) < 1e100) return;
    unit_ *= 1e-50;
    whole_.totals *= 1e-50;
    for (Passage& passage : by_stage_) passage.totals *= 1e-50;
  }

  const Arrivals& arrivals_;
  const Stages& service_;
  Moments service_time_;
  Vector rates_;
  std::vector<Passage> by_stage_;  // By the stages left of the service under way.
  Passage whole_;                  // From the start of a service.
  double unit_ = 1.0;              // What the totals have been scaled by.
};

}  // namespace

Result solve_finite(const Arrivals& arrivals, const Stages& service, std::size_t buffer) {
  const double stage_work = std::pow(arrivals.d0.rows(), 3) + 2000.0;
  const auto stages = static_cast<double>(service.count.size());
  if (static_cast<double>(buffer) * stages * stage_work > most_work) return failure(Status::too_large);

  Descent descent(arrivals, service);
  for (std::size_t level = buffer; level > 0; --level) descent.take_level(level, level == buffer);
  const Vector totals = descent.cycle_totals();
  const Result result{Status::solved,
                      {totals[delay_sum] / totals[accepted], totals[delay_square_sum] / totals[accepted]},
                      totals[accepted] / totals[elapsed],
                      std::max(totals[lost], 0.0) / (totals[lost] + totals[accepted]),
                      totals[delay_sum] / totals[elapsed]};
  return std::isfinite(result.delay.second + result.loss) ? result : failure(Status::not_converged);
}

}  // namespace switchbench::analytic::single_server
