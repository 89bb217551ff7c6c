#pragma once

#include <vector>

#include <switchbench/analytic/copy_network.hpp>

#include "core/pmf.hpp"

namespace switchbench::analytic::copy_network {

/// The distribution scaled to sum to 1, with no trailing zeros. Throws std::invalid_argument if it is none.
[[nodiscard]] Pmf checked_fanout(Pmf fanout);

/// The network with its fan-out checked. Throws std::invalid_argument, naming what is wrong.
[[nodiscard]] Network checked(Network network);

[[nodiscard]] bool all_equal(const std::vector<double>& rates);
[[nodiscard]] double total(const std::vector<double>& values);
[[nodiscard]] double average(const std::vector<double>& values);
[[nodiscard]] std::vector<double> scaled(std::vector<double> values, double factor);

/// The rates in the same proportions with the largest at 1; all ones if all are zero.
[[nodiscard]] std::vector<double> full_rates(std::vector<double> rates);

/// Each port's share of all packets; equal shares if there are none.
[[nodiscard]] std::vector<double> packet_shares(const std::vector<double>& rates);

/// Smaller probabilities are dropped: their products would be subnormal, which is many times slower.
inline constexpr double negligible = 1e-100;

[[nodiscard]] Pmf without_negligible(Pmf pmf);

}  // namespace switchbench::analytic::copy_network
