#include "copy_network/acyclic_sweep.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "copy_network/network.hpp"
#include "copy_network/next_room.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// More than `enough_states` gain little, so they may take only a twentieth of the time.
constexpr std::size_t enough_states = 22;
constexpr std::size_t most_states = 48;

/// A head with less chance than this to move cannot be told from one that never does.
constexpr double least_progress = 1e-12;

class Sweeper {
 public:
  Sweeper(const Network& network, double rarest, const Effort& effort)
      : network_(network),
        fanout_(normalised(without_tail(network.fanout, rarest))),
        effort_(effort),
        room_(first_room(network.outputs)) {}

  Sweep run() && {
    std::vector<Delay>& ports = sweep_.delays.ports;
    for (const double rate : network_.rates) {
      if (spent_ > effort_.limit_seconds)
        return {{{}, std::vector<Delay>(network_.rates.size(), {Status::too_large})}};
      const double left_out = left_out_delay(rate);
      const Delay port = ports.emplace_back(stopped_ ? Delay{*stopped_} : solve_port(rate));
      if (port.status == Status::solved && left_out > 0.05 * port.mean_delay)
        sweep_.delays.rare_stalls = true;
    }
    return std::move(sweep_);
  }

 private:
  /// Solves a port and, if it has traffic, moves on to the room behind it.
  Delay solve_port(double rate) {
    const double progress = room_.at_least(network_.split ? 1 : fanout_.size() - 1);
    if (progress < least_progress) {
      if (rate > 0) sweep_.spare_rate = std::min(sweep_.spare_rate, progress / fanout_.back() - rate);
      return fail(rate * fanout_.back() >= progress ? Status::unstable : Status::not_converged, rate);
    }
    spent_ += seconds_for(room_.states());
    const HeadOfLine head(room_, fanout_, network_.split);
    if (room_.at_least(fanout_.size() - 1) > 1 - 1e-10) {
      advance(head, rate, [&] { return std::vector{only_band(head.fresh(room_.stationary), 0)}; });
      return {Status::solved, 1};
    }

    const SaturatedPort saturated(head);
    if (rate > 0) sweep_.spare_rate = std::min(sweep_.spare_rate, saturated.rate - rate);
    if (rate > saturated.rate * (1 - 1e-9)) {
      advance(head, rate, [&] { return std::vector{only_band(saturated.heads, 1)}; });
      return {Status::unstable};
    }
    const PortQueue queue(head, std::max(rate, 1e-30));
    if (!queue.converged()) return fail(Status::not_converged, rate);
    advance(head, rate, [&] { return queue_bands(head, queue); });
    return {Status::solved, queue.mean_delay()};
  }

  /// The ports behind one with traffic share its fate.
  Delay fail(Status status, double rate) {
    if (rate > 0) stopped_ = status;
    return {status};
  }

  template <typename MakeBands>
  void advance(const HeadOfLine& head, double rate, const MakeBands& make_bands) {
    const std::size_t ports_behind = network_.rates.size() - sweep_.delays.ports.size() - 1;
    if (rate == 0 || ports_behind == 0) return;
    std::size_t states = most_states;
    const double share = (effort_.target_seconds - spent_) / static_cast<double>(ports_behind);
    while (states > enough_states && seconds_for(states) > share / 20) --states;
    while (states > effort_.fewest_states && seconds_for(states) > share) --states;
    room_ = next_room(head, make_bands(), rate, states);
  }

  /// rate E[S^2] / 2 over the fan-outs left out, for geometric waits S: what they would add at least.
  [[nodiscard]] double left_out_delay(double rate) const {
    double delay = 0;
    for (std::size_t size = fanout_.size(); size < network_.fanout.size() && !network_.split; ++size) {
      const double fits = std::max(room_.at_least(size), negligible);
      delay += rate * network_.fanout[size] * (1 - fits) / (fits * fits);
    }
    return delay;
  }

  /// The time that one port takes, from counts of multiplications.
  [[nodiscard]] double seconds_for(std::size_t states) const {
    const auto e = static_cast<double>(states);
    const auto largest = static_cast<double>(fanout_.size());
    const auto drawn =
        static_cast<double>(std::count_if(fanout_.begin(), fanout_.end(), [](double p) { return p > 0; }));
    const double sizes = network_.split ? largest : drawn;
    const double queue = (e + 8) * (e + 8) * (e + 8) * sizes * (network_.split ? 30 + 2 * sizes : 120);
    const double flows = (e + 8) * e * static_cast<double>(network_.outputs) * (100 + 15 * sizes);
    return (queue + flows) / 6e9;
  }

  const Network& network_;
  Pmf fanout_;
  Effort effort_;
  double spent_ = 0;
  Room room_;
  std::optional<Status> stopped_;
  Sweep sweep_;
};

}  // namespace

Sweep acyclic_sweep(const Network& network, double rarest, const Effort& effort) {
  return Sweeper(network, rarest, effort).run();
}

}  // namespace switchbench::analytic::copy_network
