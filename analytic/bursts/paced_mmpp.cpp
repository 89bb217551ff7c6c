#include <algorithm>
#include <cmath>

#include "bursts/modulated_queue.hpp"
#include "core/domain.hpp"
#include "core/level_chain.hpp"

namespace switchbench::analytic::bursts {
namespace {

/// Element k: the chances of k arrivals in a slot, by the phases at its start and end. By uniformisation.
std::vector<Matrix> counts_in_a_slot(const Mmpp& process, double pace) {
  const std::size_t size = process.rates.size();
  const Matrix arrive = (1 / pace) * Matrix::diagonal(process.rates);
  const Matrix quiet = Matrix::identity(size) + (1 / pace) * Matrix::from_rows(process.generator) - arrive;
  std::vector<Matrix> after_steps = {Matrix::identity(size)};
  std::vector<Matrix> counts;
  double weight = std::exp(-pace);
  for (double steps = 1; steps < pace + 1 || weight > 1e-15; weight *= pace / steps++) {
    counts.emplace_back(size, size);
    for (std::size_t count = 0; count < counts.size(); ++count) counts[count] += weight * after_steps[count];
    after_steps.emplace_back(size, size);
    for (std::size_t count = after_steps.size(); count-- > 0;) {
      after_steps[count] = after_steps[count] * quiet;
      if (count != 0) after_steps[count] += after_steps[count - 1] * arrive;
    }
  }
  while (infinity_norm(counts.back()) < 1e-13) counts.pop_back();
  return counts;
}

/// The packets that wait for the line after a slot, by level and then phase. Empty if the chain is too large.
Vector line_states(const Mmpp& process, const Server& server) {
  const std::size_t width = process.rates.size();
  double pace = 0;
  for (std::size_t phase = 0; phase < width; ++phase)
    pace = std::max(pace, process.rates[phase] - process.generator[phase][phase]);
  if (pace > 50 || width > 16) return {};
  const std::vector<Matrix> counts = counts_in_a_slot(process, pace);
  for (std::size_t top = 64;
       is_affordable(static_cast<double>(width), static_cast<double>(counts.size()), 8 * top, server);
       top *= 2) {
    BandedChain chain((top + 1) * width, 2 * width, counts.size() * width);
    for (std::size_t state = 0; state < (top + 1) * width; ++state) {
      for (std::size_t count = 0; count < counts.size(); ++count) {
        const std::size_t level = std::clamp<std::size_t>(state / width + count, 1, top + 1) - 1;
        for (std::size_t next = 0; next < width; ++next)
          chain.add(state, level * width + next, counts[count](state % width, next));
      }
    }
    Vector states = std::move(chain).stationary();
    if (upper_tail(states, top * width - 1) < 1e-11) return states;
  }
  return {};
}

/// A line's departures as a Bernoulli source whose rate moves between two levels.
struct TwoLevels {
  double wait = 0;  ///< For the line.
  double high_share = 0;
  double step = 0;  ///< From the low rate to the high one.
  double memory = 0;
};

/// It matches three moments of the excess: the packets that a line will carry from now on, beyond its mean.
TwoLevels fit_line(const Mmpp& process, const Vector& states) {
  const std::size_t width = process.rates.size();
  const double rate = mean_rate(process);
  const Vector shares = stationary_distribution(process);
  Vector excess =
      solve_linear(outer(Vector(width, 1), shares) - Matrix::from_rows(process.generator), process.rates);
  double covariances = rate * rate / 2;
  for (std::size_t phase = 0; phase < width; ++phase)
    covariances += shares[phase] * process.rates[phase] * (excess[phase] -= rate);

  const auto moment = [&](int power, double centre) {
    double sum = 0;
    for (std::size_t state = 0; state < states.size(); ++state) {
      const std::size_t level = state / width;
      sum += states[state] * std::pow(static_cast<double>(level) + excess[state % width] - centre, power);
    }
    return sum;
  };
  const double backlog = moment(1, 0);
  const double variance = std::min(covariances * covariances / moment(2, backlog), rate * (1 - rate));
  const double skew = moment(3, backlog) / std::pow(moment(2, backlog), 1.5);
  // The rates must stay between 0 and 1.
  const double least = variance / (variance + (1 - rate) * (1 - rate));
  const double most = std::max(least, rate * rate / (variance + rate * rate));
  const double high_share = std::clamp((1 - skew / std::sqrt(skew * skew + 4)) / 2, least, most);
  return {backlog / rate, high_share, std::sqrt(variance / (high_share * (1 - high_share))),
          covariances / (covariances + variance)};
}

}  // namespace

Queue output_queue(const Mmpp& process, std::size_t inputs, double share, const Server& server) {
  require_at_least_one("the inputs", inputs);
  require_probability("an output's share", share);
  const double rate = mean_rate(process);
  const auto feeds = static_cast<double>(inputs);
  if (rate * share == 0) return output_queue({}, server);
  const double capacity = static_cast<double>(server.channels) * server.service_probability;
  if (rate >= 1 - 1e-9 || (!server.buffer && feeds * rate * share >= capacity * (1 - 1e-9)))
    return {{Status::unstable}};
  const Vector states = line_states(process, server);
  if (states.empty()) return {{Status::too_large}};
  const TwoLevels line = fit_line(process, states);

  // Many inputs are taken as a few with the same variance.
  const std::size_t sources = std::min<std::size_t>(inputs, 16);
  const double step = line.step / std::sqrt(feeds * static_cast<double>(sources));
  const Pmf on_share = binomial(sources, line.high_share);
  Vector rates;
  for (std::size_t on = 0; on <= sources; ++on)
    rates.push_back(std::max(
        0.0, rate + step * (static_cast<double>(on) - line.high_share * static_cast<double>(sources))));
  Phases phases{count_of_sources(sources, line.high_share, line.memory, sources), {}};
  for (std::size_t on = 0; on <= sources; ++on) {
    const auto chance = [&](double level) { return std::clamp(share * level, 0.0, 1.0); };
    const double low = rate - line.high_share * line.step;
    Pmf arrivals = sources == inputs
                       ? convolve(binomial(on, chance(low + line.step)), binomial(inputs - on, chance(low)))
                       : binomial(inputs, chance(rates[on] * rate / dot(on_share, rates)));
    arrivals.resize(tail_quantile(arrivals, 1e-12) + 1);
    phases.arrivals.push_back(std::move(arrivals));
  }
  Queue queue = modulated_queue(phases, server);
  if (queue.status != Status::solved) return queue;
  queue.exact =
      server.service_probability == 1 && inputs <= std::min(server.channels, server.buffer.value_or(inputs));
  queue.mean_delay += line.wait;
  return queue;
}

}  // namespace switchbench::analytic::bursts
