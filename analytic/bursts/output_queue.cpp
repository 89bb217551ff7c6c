#include <algorithm>
#include <cmath>

#include "bursts/modulated_queue.hpp"
#include "bursts/on_off.hpp"
#include "bursts/unlimited_queue.hpp"

namespace switchbench::analytic::bursts {
namespace {

Pmf exactly(std::size_t count) {
  Pmf pmf(count + 1);
  pmf.back() = 1;
  return pmf;
}

/// A phase is the number of a feed's inputs that send here and the number that send elsewhere.
Phases phases_of(const Feed& feed) {
  const OnOff chain(feed.rate, feed.burst);
  const std::size_t inputs = feed.inputs;
  const auto phase = [&](std::size_t here, std::size_t elsewhere) {
    return here * (2 * inputs + 3 - here) / 2 + elsewhere;
  };
  const std::size_t count = phase(inputs, 0) + 1;
  Matrix ends(count, count);
  Matrix starts(count, count);
  std::vector<Pmf> arrivals;
  for (std::size_t here = 0; here <= inputs; ++here) {
    for (std::size_t elsewhere = 0; here + elsewhere <= inputs; ++elsewhere) {
      arrivals.push_back(exactly(here));
      const Pmf stay_here = binomial(here, chain.goes_on);
      const Pmf stay_elsewhere = binomial(elsewhere, chain.goes_on);
      for (std::size_t i = 0; i <= here; ++i) {
        for (std::size_t j = 0; j <= elsewhere; ++j)
          ends(phase(here, elsewhere), phase(i, j)) = stay_here[i] * stay_elsewhere[j];
      }
      const Pmf started = binomial(inputs - here - elsewhere, chain.starts);
      for (std::size_t all = 0; all < started.size(); ++all) {
        const Pmf for_here = binomial(all, feed.share);
        for (std::size_t i = 0; i <= all; ++i)
          starts(phase(here, elsewhere), phase(here + i, elsewhere + all - i)) = started[all] * for_here[i];
      }
    }
  }
  return {ends * starts, arrivals};
}

std::optional<Phases> exact_phases(const std::vector<Feed>& feeds, const Server& server) {
  double count = 1;
  double inputs = 0;
  for (const Feed& feed : feeds) {
    const auto alike = static_cast<double>(feed.inputs);
    count *= (alike + 1) * (alike + 2) / 2;
    inputs += alike;
  }
  if (!is_affordable(count, inputs, server.buffer.value_or(128), server)) return std::nullopt;
  Phases all{Matrix::identity(1), {{1}}};
  for (const Feed& feed : feeds) {
    const Phases own = phases_of(feed);
    std::vector<Pmf> arrivals;
    for (const Pmf& before : all.arrivals) {
      for (const Pmf& added : own.arrivals) arrivals.push_back(convolve(before, added));
    }
    all = {kronecker(all.moves, own.moves), arrivals};
  }
  return all;
}

/// Equal sources of two states, whose sum has the feeds' mean, variance and sum of covariances.
Phases matched_phases(const Moments& sum) {
  const double sources =
      std::max(std::ceil(sum.load - 1e-9), std::round(sum.load * sum.load / (sum.load - sum.variance)));
  const double share = std::min(1.0, sum.load / sources);
  const double variance = sum.load * (1 - share);
  const double lags =
      variance > 0 ? std::max(0.0, (sum.variance - variance) / 2 + sum.covariances) / variance : 0;
  const auto count = static_cast<std::size_t>(std::min(sources, 4096.0));
  const double each = std::min(1.0, sum.load / static_cast<double>(count));
  const std::size_t most = tail_quantile(binomial(count, each), 1e-11);
  Phases phases{count_of_sources(count, each, lags / (1 + lags), most), {}};
  for (std::size_t on = 0; on <= most; ++on) phases.arrivals.push_back(exactly(on));
  return phases;
}

}  // namespace

Queue output_queue(const std::vector<Feed>& feeds, const Server& server) {
  require_at_least_one("the channels", server.channels);
  require_at_least_one("a buffer", server.buffer.value_or(1));
  require_probability("the service probability", server.service_probability);
  const Moments sum(feeds);
  const double capacity = static_cast<double>(server.channels) * server.service_probability;
  if (sum.load == 0) return {{Status::solved, true, 1 / server.service_probability}, Distribution()};
  if (!server.buffer && sum.load >= capacity * (1 - 1e-9)) return {{Status::unstable}};
  if (!server.buffer && server.channels == 1 && capacity == 1) return unlimited_queue(feeds, server.effort);

  if (const std::optional<Phases> phases = exact_phases(feeds, server)) {
    Queue queue = modulated_queue(*phases, server);
    if (queue.status != Status::too_large) return queue;
  }
  if (sum.load > 64) return {{Status::too_large}};
  Queue queue = modulated_queue(matched_phases(sum), server);
  queue.exact = false;
  return queue;
}

}  // namespace switchbench::analytic::bursts
