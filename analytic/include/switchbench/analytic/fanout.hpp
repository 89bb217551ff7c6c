#pragma once

#include <cstddef>
#include <vector>

/// Fan-out distributions. Element k of each is the probability that a packet asks for k copies, so element
/// 0 is zero. They are built from + - * / alone, which makes them the same on every machine. A bad argument
/// throws std::invalid_argument.
namespace switchbench::analytic::fanout {

/// Always `copies`, at least 1.
[[nodiscard]] std::vector<double> fixed(std::size_t copies);

/// Proportional to ratio^k on 1..max_copies, with the ratio that gives `mean`. The mean may be anywhere
/// in 1..max_copies; in the upper half the ratio exceeds 1.
[[nodiscard]] std::vector<double> geometric(double mean, std::size_t max_copies);

/// From the probabilities of 1, 2, 3, ... copies, which must sum to 1 within 1e-6.
[[nodiscard]] std::vector<double> listed(const std::vector<double>& probabilities);

/// One copy with probability `unicast_fraction`, otherwise a draw from `multicast` (Sikdar and Manjunath,
/// Eq. 24). Whatever `multicast` itself gives to one copy is added to that.
[[nodiscard]] std::vector<double> with_unicast(const std::vector<double>& multicast, double unicast_fraction);

/// Copies a packet.
[[nodiscard]] double mean(const std::vector<double>& distribution);

}  // namespace switchbench::analytic::fanout
