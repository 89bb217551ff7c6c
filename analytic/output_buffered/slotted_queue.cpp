#include "output_buffered/slotted_queue.hpp"

#include <algorithm>
#include <utility>

#include "core/level_chain.hpp"
#include "core/truncation.hpp"

namespace switchbench::analytic::output_buffered {
namespace {

/// How many of `busy` channels still hold their packet after a slot.
Pmf unfinished(std::size_t busy, const Port& port) {
  Pmf finished = binomial(busy, port.service_probability);
  std::reverse(finished.begin(), finished.end());
  return finished;
}

/// Whether the chain on 0 .. top takes at most 130 MB and a few seconds.
bool chain_is_affordable(const Port& port, std::size_t top) {
  const auto states = static_cast<double>(top) + 1;
  const auto down = static_cast<double>(std::min(port.channels, top));
  const auto up = static_cast<double>(std::min(port.arrivals.size(), top));
  return states * (down + up + 1) <= 1.6e7 && states * down * up <= 5e9;
}

Pmf length_up_to(const Port& port, std::size_t top) {
  BandedChain chain(top + 1, port.channels, port.arrivals.size() - 1);
  Pmf added;
  for (std::size_t length = 0; length <= top; ++length) {
    const std::size_t busy = std::min(length, port.channels);
    if (busy == length) added = convolve(unfinished(busy, port), port.arrivals);
    for (std::size_t k = 0; k < added.size(); ++k) {
      chain.add(length, std::min(length - busy + k, top), added[k]);
    }
  }
  return std::move(chain).stationary();
}

}  // namespace

std::optional<Pmf> queue_length(const Port& port) {
  if (port.buffer && chain_is_affordable(port, *port.buffer)) return length_up_to(port, *port.buffer);
  for (std::size_t top = 2 * port.arrivals.size(); chain_is_affordable(port, top); top *= 2) {
    Pmf length = length_up_to(port, top);
    // The tail is geometric, and the part cut off is less than `top` times the last term.
    if (length.back() * static_cast<double>(top) < negligible_tail) return length;
  }
  return std::nullopt;
}

Pmf after_departures(const Pmf& length, const Port& port) {
  Pmf result(length.size());
  Pmf kept;
  for (std::size_t packets = 0; packets < length.size(); ++packets) {
    const std::size_t busy = std::min(packets, port.channels);
    if (busy == packets) kept = unfinished(busy, port);
    for (std::size_t k = 0; k <= busy; ++k) result[packets - busy + k] += length[packets] * kept[k];
  }
  return result;
}

}  // namespace switchbench::analytic::output_buffered
