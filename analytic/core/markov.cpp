#include "core/markov.hpp"

#include <numeric>

namespace switchbench::analytic {

Vector stationary_vector(Matrix chain) {
  const std::size_t states = chain.rows();
  if (states == 0) return {};

  // Censor states from the last. One that cannot reach a lower state is the lowest of the closed class.
  Vector outflow(states);
  std::size_t lowest = states - 1;
  for (; lowest > 0; --lowest) {
    double* const row = &chain(lowest, 0);
    outflow[lowest] = std::accumulate(row, row + lowest, 0.0);
    if (outflow[lowest] <= 0.0) break;
    for (std::size_t j = 0; j < lowest; ++j) row[j] /= outflow[lowest];
    for (std::size_t i = 0; i < lowest; ++i) {
      const double inflow = chain(i, lowest);
      if (inflow == 0.0) continue;
      for (std::size_t j = 0; j < lowest; ++j) chain(i, j) += inflow * row[j];
    }
  }

  // Normalising at each state keeps weights that span hundreds of decades from overflowing.
  Vector probability(states);
  probability[lowest] = 1.0;
  for (std::size_t k = lowest + 1; k < states; ++k) {
    double inflow = 0.0;
    for (std::size_t i = lowest; i < k; ++i) inflow += probability[i] * chain(i, k);
    const double total = inflow + outflow[k];
    for (std::size_t i = lowest; i < k; ++i) probability[i] *= outflow[k] / total;
    probability[k] = inflow / total;
  }
  return probability;
}

}  // namespace switchbench::analytic
