#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// How far the scoreboard may rely on a prediction.
struct Trust {
  enum class Kind { exact, approximate, upper_bound, unjudged };

  Kind kind = Kind::unjudged;
  double least_error = 0;  ///< An approximation's band for predicted / true - 1.
  double most_error = 0;
  std::string reason;  ///< Why it judges nothing.
  std::string regime;  ///< For a built-in model: the range of validity that the scenario lies in.

  static Trust exact() { return {Kind::exact, 0, 0, {}, {}}; }
  static Trust within(double least, double most) { return {Kind::approximate, least, most, {}, {}}; }
  static Trust upper_bound() { return {Kind::upper_bound, 0, 0, {}, {}}; }
  static Trust unjudged(std::string why) { return {Kind::unjudged, 0, 0, std::move(why), {}}; }
};

struct Prediction {
  std::string metric;
  std::string model;
  double value = 0;
  Trust trust;
  std::optional<Port> port;  ///< The input it is about; the whole fabric if empty.
};

enum class Stability {
  stable,           ///< Or nothing says otherwise.
  likely_unstable,  ///< By an approximate model; a simulation has the last word.
  unstable,         ///< By an exact result.
};

/// What queueing theory says of one scenario.
struct Theory {
  std::vector<Prediction> predictions;
  Stability stability = Stability::stable;
  std::vector<std::string> notes;  ///< Sentences for the reader, such as why a model is missing.

  void add(std::string metric, std::string model, double value, Trust trust, std::optional<Port> port = {}) {
    predictions.push_back({std::move(metric), std::move(model), value, std::move(trust), port});
  }
};

}  // namespace switchbench::testbench
