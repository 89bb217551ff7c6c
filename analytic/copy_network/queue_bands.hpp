#pragma once

#include <vector>

#include "copy_network/port_queue.hpp"

namespace switchbench::analytic::copy_network {

/// The stationary weights of some consecutive lengths of a port's queue. An empty queue's head is the
/// packet that may come next.
struct Band {
  Heads all;
  Heads lowest;        ///< The part of `all` that a departure takes into the band below.
  Heads highest;       ///< The part that an arrival takes into the band above.
  double packets = 0;  ///< Mean length.

  [[nodiscard]] bool idle() const { return packets == 0; }
};

/// Bands that widen geometrically from the empty queue; the last has all the remaining lengths.
[[nodiscard]] std::vector<Band> queue_bands(const HeadOfLine& head, const PortQueue& queue);

/// For a queue that is always empty (`packets` = 0) or never (1: only its head affects other ports).
[[nodiscard]] Band only_band(const Heads& heads, double packets);

}  // namespace switchbench::analytic::copy_network
