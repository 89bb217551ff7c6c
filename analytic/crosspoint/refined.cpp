#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include <switchbench/analytic/crosspoint.hpp>

#include "core/domain.hpp"
#include "core/level_chain.hpp"
#include "core/roots.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::crosspoint {
namespace {

/// What one buffer meets of the others at its output, by the number of cells that they hold together.
struct Rivals {
  std::vector<double> served;  ///< The chance that it is served, if it is occupied.
  std::vector<double> full;    ///< The share of the others that are full.
};

/// Lays the cells out as independent negative binomial lengths lie, given their sum. With an `evenness` of 1
/// every layout is equally likely, and as it grows each cell comes to pick its buffer at random. The lengths'
/// mean drops out, and is chosen to keep the terms within a double's range.
Rivals laid_out(std::size_t buffers, std::size_t depth, std::size_t most_cells, double evenness) {
  const auto most = static_cast<double>(most_cells);
  const double ratio = most / (most + 2 * evenness * static_cast<double>(buffers));
  Pmf length(depth + 1, 1.0);
  for (std::size_t k = 1; k <= depth; ++k)
    length[k] = length[k - 1] * ratio * (1 + (evenness - 1) / static_cast<double>(k));
  length = normalised(length);
  const Pmf occupied = binomial(buffers, 1 - length[0]);
  Pmf if_occupied = length;
  if_occupied[0] = 0;
  if_occupied = normalised(if_occupied);

  const std::size_t cap = most_cells + 1;
  Rivals rivals{std::vector<double>(cap), std::vector<double>(cap)};
  std::vector<double> weight(cap);
  Pmf cells{1.0};
  for (std::size_t count = 0; count <= std::min(buffers, most_cells); ++count) {
    for (std::size_t m = 0; m < std::min(cap, cells.size()); ++m) {
      weight[m] += occupied[count] * cells[m];
      rivals.served[m] += occupied[count] * cells[m] / static_cast<double>(count + 1);
    }
    cells = convolve(cells, if_occupied, cap);
  }
  const Pmf all_but_one = convolution_power(length, buffers - 1, cap);
  for (std::size_t m = 0; m < cap; ++m) {
    rivals.served[m] /= weight[m];
    if (m >= depth) rivals.full[m] = std::min(1.0, length[depth] * all_but_one[m - depth] / weight[m]);
  }
  return rivals;
}

/// One buffer, and the cells in the others at its output.
struct Chain {
  std::size_t others;
  std::size_t depth;
  double rate;  ///< Of arrivals at a buffer.
  std::size_t most_cells;
  std::size_t most_arrivals;
};

struct Solution {
  double loss = 0;
  double cells = 0;
  double excess = 0;  ///< Of its mean length over another buffer's.
};

Solution stationary(const Chain& shape, double evenness) {
  const Rivals rivals = laid_out(shape.others, shape.depth, shape.most_cells, evenness);
  std::vector<Pmf> stored;
  stored.reserve(rivals.full.size());
  for (const double full : rivals.full) stored.push_back(binomial(shape.others, shape.rate * (1 - full)));

  const std::size_t width = shape.depth + 1;
  BandedChain chain((shape.most_cells + 1) * width, width, shape.most_arrivals * width + 1);
  // From a state, by way of what service leaves of it.
  const auto arrive = [&](std::size_t from, std::size_t m, std::size_t own, double chance) {
    for (std::size_t k = 0; k <= shape.most_arrivals; ++k) {
      const std::size_t row = std::min(m + k, shape.most_cells) * width;
      chain.add(from, row + own, chance * stored[m][k] * (1 - shape.rate));
      chain.add(from, row + std::min(own + 1, shape.depth), chance * stored[m][k] * shape.rate);
    }
  };
  for (std::size_t m = 0; m <= shape.most_cells; ++m) {
    arrive(m * width, std::max<std::size_t>(m, 1) - 1, 0, 1);
    for (std::size_t own = 1; own < width; ++own) {
      arrive(m * width + own, m, own - 1, rivals.served[m]);
      if (m > 0) arrive(m * width + own, m - 1, own, 1 - rivals.served[m]);
    }
  }

  const Vector chances = std::move(chain).stationary();
  Solution solution;
  for (std::size_t state = 0; state < chances.size(); ++state) {
    const std::size_t m = state / width;
    const std::size_t own = state % width;
    if (own == shape.depth) solution.loss += chances[state] * (1 - rivals.served[m]);
    solution.cells += chances[state] * static_cast<double>(own);
    solution.excess -= chances[state] * static_cast<double>(m) / static_cast<double>(shape.others);
  }
  solution.excess += solution.cells;
  return solution;
}

/// The buffers are alike, so the evenness is that at which this one is as long as the others.
Solution symmetric(const Chain& shape) {
  constexpr double most_even = 16;
  std::map<double, Solution> tried;
  const auto at = [&](double evenness) {
    if (tried.count(evenness) == 0) tried[evenness] = stationary(shape, evenness);
    return tried[evenness];
  };
  if (shape.others == 1 || at(1).excess >= 0) return at(1);
  if (at(most_even).excess <= 0) return at(most_even);
  return at(bracketed_root([&](double evenness) { return at(evenness).excess; }, 1, most_even, 8));
}

}  // namespace

Result solve_refined(std::size_t ports, std::size_t buffer, double load) {
  require_at_least_one("ports", ports);
  require_at_least_one("buffer", buffer);
  require_probability("load", load);
  if (ports == 1 || buffer == 1 || load == 0) return solve_one_cell(ports, load);
  if (ports > 1024) return {Status::too_large};

  // An output's backlog passes m with a chance below exp(-2 (1 - load) m).
  const std::size_t others = ports - 1;
  const auto depth = static_cast<double>(buffer);
  const double reach = std::min(static_cast<double>(others) * depth, 25 / (1 - load));
  const double rate = load / static_cast<double>(ports);
  const std::size_t most_arrivals = tail_quantile(binomial(others, rate), 1e-16);
  const double multiplications = reach * std::pow(depth + 1, 3) * static_cast<double>(most_arrivals + 1);
  if (reach > 600 || multiplications > 3e8) return {Status::too_large};

  const auto [loss, cells, excess] =
      symmetric({others, buffer, rate, static_cast<std::size_t>(reach), most_arrivals});
  return {Status::solved, load * (1 - loss), loss, cells / (rate * (1 - loss)), cells};
}

}  // namespace switchbench::analytic::crosspoint
