#include <utility>

#include <switchbench/analytic/distribution.hpp>

#include "core/domain.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic {

Distribution::Distribution(std::vector<double> probabilities) : probabilities_(std::move(probabilities)) {
  require_at_least_one("the number of probabilities", probabilities_.size());
}

double Distribution::mean() const { return analytic::mean(probabilities_); }

double Distribution::variance() const { return analytic::variance(probabilities_); }

double Distribution::tail(std::size_t k) const { return upper_tail(probabilities_, k); }

std::size_t Distribution::quantile(double probability) const {
  require_probability("a quantile's probability", probability);
  return analytic::quantile(probabilities_, probability);
}

std::size_t Distribution::tail_quantile(double tail) const {
  require_probability("a tail", tail);
  return analytic::tail_quantile(probabilities_, tail);
}

}  // namespace switchbench::analytic
