#pragma once

#include <cstddef>
#include <vector>

#include <switchbench/analytic/crossbar.hpp>

#include "core/matrix.hpp"

namespace switchbench::analytic::crossbar {

/// A utilisation that is 1 but for rounding.
inline constexpr double full_utilisation = 1.0 - 1e-10;

/// A validated Switch with its defaults filled in.
struct Layout {
  explicit Layout(const Switch& fabric);

  [[nodiscard]] bool same_routing() const { return routing.size() == 1; }
  [[nodiscard]] const Vector& row(std::size_t input) const { return routing[same_routing() ? 0 : input]; }

  /// Packets a slot into each output, given those from each input (Eq. 1).
  [[nodiscard]] Vector output_flows(const Vector& input_flows) const;

  /// The utilisation of the busiest output line.
  [[nodiscard]] double busiest_line(const Vector& input_flows) const;

  std::size_t inputs;
  std::size_t links;            ///< The speed-up that the inputs can use.
  std::vector<Vector> routing;  ///< One row if all are the same.
  Vector rates;
};

void validate_size(std::size_t inputs, std::size_t outputs);
void validate_load(double load);

}  // namespace switchbench::analytic::crossbar
