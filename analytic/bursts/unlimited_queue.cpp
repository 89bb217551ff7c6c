#include "bursts/unlimited_queue.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bursts/on_off.hpp"
#include "core/matrix.hpp"

namespace switchbench::analytic::bursts {
namespace {

// The mean follows from a balance of second moments, but for one term: how likely each input is to be sending
// elsewhere in a slot that the output wastes. Each root of the queue's generating function in the unit disc
// gives a linear equation between the joint moments of those events. A moment of order k is about the k-th
// power of a feed's share, so the system can be cut off at a low order.

/// How many inputs of each feed a moment or a root is about.
using Index = std::vector<std::size_t>;

/// An eigenvalue of an input's chain when its cells for this output are marked by z.
struct Mode {
  double value;
  double idle;  // the right eigenvector
  double elsewhere;
};

/// Whether "idle" and "sending elsewhere" both occur, and differ in what follows.
bool has_hidden_state(const Feed& feed) { return feed.burst > 1 && feed.share < 1 && feed.rate < 1; }

/// The two largest eigenvalues, from the trigonometric solution of the characteristic cubic.
std::pair<Mode, Mode> modes_of(const Feed& feed, double z) {
  const OnOff chain(feed.rate, feed.burst);
  const double a = chain.goes_on;
  const double idle = 1 - chain.starts;
  const double elsewhere = chain.starts * (1 - feed.share) * (1 - a);
  const double here = chain.starts * feed.share * (1 - a) * z;
  const double third = (a + a * z + idle + elsewhere + here) / 3;
  const double pairs = a * (a * z + idle * (1 + z) + elsewhere * z + here);
  const double radius = std::sqrt(std::max(third * third - pairs / 3, 1e-300));
  const double skew = third * third * third + (idle * a * a * z - third * pairs) / 2;
  const double angle = std::acos(std::clamp(skew / (radius * radius * radius), -1.0, 1.0)) / 3;
  const auto mode = [&](double turn) {
    const double value = third + 2 * radius * std::cos(angle - turn);
    return Mode{value, value - a, value * (1 - a)};
  };
  return {mode(0), mode(2 * M_PI / 3)};
}

/// The z at which the inputs of `index` in their second mode, and the rest in their first, multiply to z.
double root_of(const std::vector<Feed>& feeds, const Index& index) {
  double low = 0;
  double high = 1;
  for (int step = 0; step < 48; ++step) {
    const double z = (low + high) / 2;
    double product = 1;
    for (std::size_t feed = 0; feed < feeds.size(); ++feed) {
      const auto [first, second] = modes_of(feeds[feed], z);
      product *=
          std::pow(first.value, feeds[feed].inputs - index[feed]) * std::pow(second.value, index[feed]);
    }
    (product > z ? low : high) = z;
  }
  return (low + high) / 2;
}

/// The coefficients, up to `order`, of one feed's eigenvector as a polynomial in the centred events.
Vector expansion(const Feed& feed, std::size_t in_second, double z, std::size_t order) {
  Vector terms(order + 1);
  terms[0] = 1;
  if (!has_hidden_state(feed)) return terms;
  const double centre = feed.rate * (1 - feed.share) / (1 - feed.rate * feed.share);
  const auto [first, second] = modes_of(feed, z);
  const auto mean = [&](const Mode& mode) { return mode.idle + centre * (mode.elsewhere - mode.idle); };
  const double slope = (first.elsewhere - first.idle) / mean(first);
  for (std::size_t power = 1; power <= std::min(order, feed.inputs - in_second); ++power)
    terms[power] = terms[power - 1] * slope * static_cast<double>(feed.inputs - in_second - power + 1) /
                   static_cast<double>(power);
  const double offset = mean(second) / (second.elsewhere - second.idle);
  for (std::size_t factor = 0; factor < in_second; ++factor) {
    for (std::size_t power = order; power > 0; --power)
      terms[power] = terms[power] * offset + terms[power - 1];
    terms[0] *= offset;
  }
  return terms;
}

/// Every index of one order more than those in `last`.
std::vector<Index> next_order(const std::vector<Feed>& feeds, const std::vector<Index>& last,
                              std::size_t most) {
  std::vector<Index> next;
  for (const Index& index : last) {
    for (std::size_t feed = feeds.size(); feed-- > 0 && next.size() <= most;) {
      if (has_hidden_state(feeds[feed]) && index[feed] < feeds[feed].inputs) ++next.emplace_back(index)[feed];
      if (index[feed] != 0) break;
    }
  }
  return next;
}

/// The feeds' mean excess in a wasted slot, from the moments of `indices`, of which the first has order 0.
double excess_when_idle(const std::vector<Feed>& feeds, const std::vector<Index>& indices,
                        const Vector& roots, std::size_t order) {
  Matrix equations = Matrix::identity(indices.size());
  for (std::size_t row = 1; row < indices.size(); ++row) {
    std::fill_n(&equations(row, 0), indices.size(), 1.0);
    for (std::size_t feed = 0; feed < feeds.size(); ++feed) {
      const Vector terms = expansion(feeds[feed], indices[row][feed], roots[row], order);
      for (std::size_t column = 0; column < indices.size(); ++column)
        equations(row, column) *= terms[indices[column][feed]];
    }
  }
  Vector known(indices.size());
  known[0] = 1;
  const Vector moments = solve_linear(equations, known);

  double total = 0;
  std::size_t first_order =
      order == 0 ? 0 : static_cast<std::size_t>(std::count_if(feeds.begin(), feeds.end(), has_hidden_state));
  for (const Feed& feed : feeds) {
    const Excess excess(feed);
    double elsewhere = feed.share < 1 ? feed.rate * (1 - feed.share) / (1 - feed.rate * feed.share) : 0;
    if (order != 0 && has_hidden_state(feed)) elsewhere += moments[first_order--];
    total += static_cast<double>(feed.inputs) * (excess.idle + elsewhere * (excess.elsewhere - excess.idle));
  }
  return total;
}

}  // namespace

Queue unlimited_queue(const std::vector<Feed>& feeds, double effort) {
  const Moments sum(feeds);
  const double idle = 1 - sum.load;
  const double balance = (sum.variance + 2 * sum.covariances - sum.load * idle) / (2 * idle);
  const auto most =
      static_cast<std::size_t>(std::min(300.0, effort * 2e4 / static_cast<double>(feeds.size())));

  Queue queue{{Status::solved, false, 0, sum.load}};
  std::vector<Index> indices = {Index(feeds.size())};
  std::vector<Index> last = indices;
  Vector roots = {1};
  for (std::size_t order = 0, steady = 0;; ++order) {
    const double delay = 1 + (balance + excess_when_idle(feeds, indices, roots, order)) / sum.load;
    if (!std::isfinite(delay)) return {{Status::not_converged}};
    steady = std::abs(delay - queue.mean_delay) < 1e-8 * delay ? steady + 1 : 0;
    queue.mean_delay = delay;
    last = next_order(feeds, last, most);
    queue.exact = last.empty() || steady == 2;
    if (queue.exact || indices.size() + last.size() > most) return queue;
    for (const Index& index : last) {
      indices.push_back(index);
      roots.push_back(root_of(feeds, index));
    }
  }
}

}  // namespace switchbench::analytic::bursts
