#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/theory.hpp>

namespace switchbench::testbench {

/// The measured limits of an approximate model's error, predicted / true - 1, in percent.
struct Band {
  std::string_view kind;
  std::string_view regime;
  std::string_view metric;
  std::string_view model;
  std::optional<Range<double>> overall;  ///< Empty if it would be too wide to judge by.
  std::optional<Range<double>> by_port;
};

/// The rows of bands.inc, which `./dev calibrate bands` writes.
[[nodiscard]] const std::vector<Band>& measured_bands();

/// Gives each prediction that names a regime its error band. A prediction with no band becomes unjudged.
void apply_bands(std::string_view kind, std::vector<Prediction>& predictions);

}  // namespace switchbench::testbench
