#pragma once

#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

#include "calibration/grid.hpp"

namespace switchbench::calibration {

/// A run and the theory of its scenario. They are kept apart, so that a run can be judged again.
struct Trial {
  Point point;           ///< With only the program's own keys.
  bool doubted = false;  ///< Its intervals cannot be relied on.
  bool unstable = false;
  std::vector<testbench::Measurement> measured;
  std::vector<testbench::Prediction> predicted;

  /// The first check against theory that fails if every delay were `slowdown` times as long; "" if none.
  [[nodiscard]] std::string failure(double slowdown = 1) const;
  /// Null if there is none for the whole fabric.
  [[nodiscard]] const testbench::Prediction* prediction(const std::string& metric,
                                                        const std::string& model) const;
};

[[nodiscard]] std::string write_run(const Trial& trial);
void read_run(const std::string& text, Trial& trial);

[[nodiscard]] std::string write_theory(const std::vector<testbench::Prediction>& predictions);
[[nodiscard]] std::vector<testbench::Prediction> read_theory(const std::string& text);

}  // namespace switchbench::calibration
