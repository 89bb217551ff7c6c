#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include <switchbench/analytic/output_buffered.hpp>

#include "core/domain.hpp"
#include "core/truncation.hpp"
#include "output_buffered/service_time.hpp"
#include "output_buffered/slotted_queue.hpp"

namespace switchbench::analytic::output_buffered {
namespace {

Port port_of(const Switch& fabric) {
  require_at_least_one("ports", fabric.ports);
  require_probability("load", fabric.load);
  return {binomial(fabric.ports, fabric.load / static_cast<double>(fabric.ports)), fabric.channels,
          fabric.service_probability, fabric.buffer};
}

Port checked(Port port) {
  for (const double probability : port.arrivals) require_probability("an element of arrivals", probability);
  if (std::abs(std::accumulate(port.arrivals.begin(), port.arrivals.end(), 0.0) - 1) > 1e-9) {
    throw std::invalid_argument("the probabilities of arrivals must sum to 1");
  }
  require_at_least_one("channels", port.channels);
  require_probability("service_probability", port.service_probability);
  if (port.service_probability == 0) throw std::invalid_argument("service_probability must be above 0");
  if (port.buffer) require_at_least_one("buffer", *port.buffer);
  // However rare a large batch is, it may be all that a finite buffer loses.
  port.arrivals = normalised(without_tail(port.arrivals, port.buffer ? 0 : negligible_step));
  return port;
}

bool stable(const Port& port) {
  const bool never_queues = port.service_probability == 1 && port.arrivals.size() - 1 <= port.channels;
  const double capacity = static_cast<double>(port.channels) * port.service_probability;
  return port.buffer || never_queues || mean(port.arrivals) < capacity * (1 - 1e-12);
}

/// The packets of its own slot that precede a packet (Eq. 47). At no load, a packet comes alone.
Pmf ahead_in_batch(const Pmf& arrivals) {
  return arrivals.size() == 1 ? Pmf{1.0} : normalised(upper_tails(arrivals));
}

template <typename Figures>
Figures failed(Status status) {
  Figures figures;
  figures.status = status;
  return figures;
}

}  // namespace

std::vector<double> arrivals_from(const std::vector<double>& input_probabilities) {
  Pmf arrivals{1.0};
  for (const double probability : input_probabilities) {
    require_probability("an input's probability", probability);
    arrivals = without_tail(convolve(arrivals, {1 - probability, probability}), 0);
  }
  // Rounding can leave a near-certain count a hair above 1.
  return normalised(arrivals);
}

Result solve(const Switch& fabric) { return solve(port_of(fabric)); }

Result solve(const Port& unchecked) {
  const Port port = checked(unchecked);
  if (!stable(port)) return failed<Result>(Status::unstable);
  const std::optional<Pmf> occupancy = queue_length(port);
  if (!occupancy) return failed<Result>(Status::too_large);

  Result result;
  Pmf ahead = convolve(after_departures(*occupancy, port), ahead_in_batch(port.arrivals));
  if (port.buffer && *port.buffer < ahead.size()) {
    result.loss = upper_tail(ahead, *port.buffer - 1);
    ahead.resize(*port.buffer);
  }
  // A packet starts once fewer than `channels` are ahead of it, and until then every channel is busy.
  const auto queueing = time_to_serve(reduced_by(normalised(ahead), port.channels - 1), port.channels,
                                      port.service_probability);
  const auto work = time_to_serve(*occupancy, 1, port.service_probability);
  if (!queueing || !work) return failed<Result>(Status::too_large);

  result.throughput = mean(port.arrivals) * (1 - result.loss);
  result.occupancy = Distribution(without_tail(*occupancy, port.buffer ? 0 : negligible_tail));
  result.unfinished_work = Distribution(*work);
  result.queueing_time = Distribution(*queueing);
  result.delay = Distribution(with_own_service(*queueing, port.service_probability));
  result.mean_occupancy = result.occupancy.mean();
  result.mean_delay = result.delay.mean();
  return result;
}

PaperResult solve_paper(const Switch& fabric) { return solve_paper(port_of(fabric)); }

PaperResult solve_paper(const Port& unchecked) {
  const Port port = checked(unchecked);
  if (port.buffer) throw std::invalid_argument("the paper's forms are for an unlimited buffer");
  if (!stable(port)) return failed<PaperResult>(Status::unstable);

  // Eq. 32 is a queue of slots of work, which arrive as in Eq. 30 and leave `channels` at a time.
  const auto brought = time_to_serve(port.arrivals, 1, port.service_probability);
  const auto batch_ahead = time_to_serve(ahead_in_batch(port.arrivals), 1, port.service_probability);
  if (!brought || !batch_ahead) return failed<PaperResult>(Status::too_large);
  const std::optional<Pmf> work = queue_length({*brought, port.channels, 1});
  if (!work) return failed<PaperResult>(Status::too_large);

  const Pmf queueing =
      without_tail(convolve(reduced_by(*work, port.channels), *batch_ahead), negligible_tail);
  return {Status::solved, Distribution(without_tail(*work, negligible_tail)), Distribution(queueing),
          Distribution(with_own_service(queueing, port.service_probability))};
}

}  // namespace switchbench::analytic::output_buffered
