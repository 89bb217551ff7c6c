#include "arrivals/generator.hpp"

#include <algorithm>
#include <cmath>

#include "core/reject.hpp"

namespace switchbench::analytic {
namespace {

// The first state that no path leads to from state 0, or the number of states.
std::size_t first_unreached(const Matrix& rates) {
  std::vector<bool> reached(rates.rows());
  std::vector<std::size_t> pending{0};
  reached[0] = true;
  while (!pending.empty()) {
    const std::size_t from = pending.back();
    pending.pop_back();
    for (std::size_t to = 0; to < rates.rows(); ++to) {
      if (reached[to] || rates(from, to) <= 0.0) continue;
      reached[to] = true;
      pending.push_back(to);
    }
  }
  return static_cast<std::size_t>(std::find(reached.begin(), reached.end(), false) - reached.begin());
}

}  // namespace

void validate_square(const std::vector<Vector>& rows, std::size_t size, std::string_view name) {
  if (rows.size() != size) reject(name, " has ", rows.size(), " rows but there are ", size, " states");
  for (std::size_t i = 0; i < size; ++i) {
    if (rows[i].size() != size) {
      reject(name, " must be square, but row ", i, " has ", rows[i].size(), " entries, not ", size);
    }
    for (std::size_t j = 0; j < size; ++j) {
      if (!std::isfinite(rows[i][j])) reject(name, ": row ", i, ", column ", j, " is not a finite number");
    }
  }
}

void validate_generator(const Matrix& generator, std::string_view name) {
  const std::size_t states = generator.rows();
  const Vector sums = row_sums(generator);
  for (std::size_t i = 0; i < states; ++i) {
    for (std::size_t j = 0; j < states; ++j) {
      if (i != j && generator(i, j) < 0.0) {
        reject(name, ": row ", i, ", column ", j, " is ", generator(i, j),
               ", but a rate between two states cannot be negative");
      }
    }
    if (std::abs(sums[i]) > 1e-9 * std::abs(generator(i, i))) {
      reject(name, ": row ", i, " sums to ", sums[i], ", not 0; its diagonal entry should be ",
             generator(i, i) - sums[i]);
    }
  }
  if (const std::size_t state = first_unreached(generator); state < states) {
    reject(name, " is reducible: state ", state, " cannot be reached from state 0");
  }
  if (const std::size_t state = first_unreached(transpose(generator)); state < states) {
    reject(name, " is reducible: state 0 cannot be reached from state ", state);
  }
}

Matrix as_generator(Matrix rates) {
  for (std::size_t i = 0; i < rates.rows(); ++i) rates(i, i) = 0.0;
  return rates - Matrix::diagonal(row_sums(rates));
}

}  // namespace switchbench::analytic
