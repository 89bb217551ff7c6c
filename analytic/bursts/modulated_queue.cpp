#include "bursts/modulated_queue.hpp"

#include <algorithm>

#include "core/level_chain.hpp"

namespace switchbench::analytic::bursts {
namespace {

std::size_t most_arrivals(const Phases& phases) {
  std::size_t most = 0;
  for (const Pmf& arrivals : phases.arrivals) most = std::max(most, arrivals.size() - 1);
  return most;
}

/// Calls `visit` with each way out of a state: the next phase, the packets left after service, the arrivals,
/// and its chance.
template <class Visit>
void for_each_move(const Phases& phases, const Server& server, std::size_t level, Visit visit) {
  const Pmf served = binomial(std::min(level, server.channels), server.service_probability);
  for (std::size_t next = 0; next < phases.arrivals.size(); ++next) {
    for (std::size_t count = 0; count < phases.arrivals[next].size(); ++count) {
      for (std::size_t gone = 0; gone < served.size(); ++gone) {
        const double chance = phases.arrivals[next][count] * served[gone];
        for (std::size_t phase = 0; chance > 0 && phase < phases.arrivals.size(); ++phase)
          visit(phase, next, level - gone, count, chance * phases.moves(phase, next));
      }
    }
  }
}

Queue finite_queue(const Phases& phases, const Server& server, std::size_t buffer) {
  const std::size_t width = phases.arrivals.size();
  BandedChain chain((buffer + 1) * width, (server.channels + 1) * width, (most_arrivals(phases) + 1) * width);
  for (std::size_t level = 0; level <= buffer; ++level) {
    for_each_move(
        phases, server, level,
        [&](std::size_t phase, std::size_t next, std::size_t left, std::size_t count, double chance) {
          chain.add(level * width + phase, std::min(left + count, buffer) * width + next, chance);
        });
  }
  const Vector states = std::move(chain).stationary();

  Pmf occupancy(buffer + 1);
  double stored = 0;
  double lost = 0;
  for (std::size_t level = 0; level <= buffer; ++level) {
    for (std::size_t phase = 0; phase < width; ++phase) occupancy[level] += states[level * width + phase];
    for_each_move(
        phases, server, level,
        [&](std::size_t phase, std::size_t /*next*/, std::size_t left, std::size_t count, double chance) {
          const std::size_t taken = std::min(count, buffer - left);
          stored += states[level * width + phase] * chance * static_cast<double>(taken);
          lost += states[level * width + phase] * chance * static_cast<double>(count - taken);
        });
  }
  if (!(stored > 0)) return {{Status::not_converged}};
  return {{Status::solved, true, mean(occupancy) / stored, stored, lost / (stored + lost)},
          Distribution(occupancy)};
}

}  // namespace

bool is_affordable(double phases, double most_arrivals, std::size_t buffer, const Server& server) {
  const double band = std::min(most_arrivals, static_cast<double>(buffer)) + 1;
  const double entries =
      static_cast<double>(buffer + 1) * phases * phases * (band + static_cast<double>(server.channels));
  return entries < 2e7 &&
         entries * (phases + 8) * static_cast<double>(server.channels + 1) < 1.5e9 * server.effort;
}

Queue modulated_queue(const Phases& phases, const Server& server) {
  for (std::size_t buffer = server.buffer.value_or(64);; buffer *= 2) {
    if (!is_affordable(static_cast<double>(phases.arrivals.size()),
                       static_cast<double>(most_arrivals(phases)), server.buffer ? buffer : 2 * buffer,
                       server)) {
      return {{Status::too_large}};
    }
    Queue queue = finite_queue(phases, server, buffer);
    if (server.buffer || queue.status != Status::solved) return queue;
    if (queue.loss > 1e-10) continue;
    queue.loss = 0;
    return queue;
  }
}

Matrix count_of_sources(std::size_t sources, double share, double memory, std::size_t most) {
  Matrix moves(most + 1, most + 1);
  const double turns_on = (1 - memory) * share;
  for (std::size_t on = 0; on <= most; ++on) {
    const Pmf next =
        convolve(binomial(on, std::min(1.0, memory + turns_on)), binomial(sources - on, turns_on), most);
    std::copy(next.begin(), next.end(), &moves(on, 0));
  }
  return moves;
}

}  // namespace switchbench::analytic::bursts
