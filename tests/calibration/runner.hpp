#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "calibration/trial.hpp"

namespace switchbench::calibration {

/// Simulates and predicts points in child processes. Every result is kept in a file as soon as it is known,
/// so a command that is interrupted goes on where it stopped.
class Runner {
 public:
  Runner(std::filesystem::path cache, std::size_t jobs) : cache_(std::move(cache)), jobs_(jobs) {}

  /// Predictions have the bands that are compiled in. Throws if a point is invalid or breaks a rule.
  [[nodiscard]] std::vector<Trial> run(const std::vector<Point>& points) const;

  /// The largest stable load, by the best model.
  [[nodiscard]] double saturation_of(Point point) const;

  /// Drops a kind's "theory" or its "runs".
  void forget(const std::string& kind, const std::string& shelf) const;

  [[nodiscard]] static std::vector<std::string> kinds();

 private:
  std::string remembered(const std::string& shelf, const Point& point,
                         const std::function<std::string()>& compute) const;
  [[nodiscard]] Trial theory_of(Point point) const;
  [[nodiscard]] long aim(Point point, const std::string& key, const std::string& metric, double least) const;
  [[nodiscard]] Point resolve(const Point& point) const;
  [[nodiscard]] Trial trial_of(const Point& point) const;

  std::filesystem::path cache_;
  std::size_t jobs_;
};

}  // namespace switchbench::calibration
