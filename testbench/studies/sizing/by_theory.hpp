#pragma once

#include <functional>
#include <optional>
#include <string>

#include <switchbench/testbench/theory.hpp>

#include "sizing/question.hpp"

namespace switchbench::testbench {

/// A size, and the sizes between which the true answer lies.
struct Bracket {
  std::optional<Size> buffer;
  std::optional<Size> at_least;  ///< Every smaller size misses the target.
  std::optional<Size> at_most;   ///< This size meets it.

  [[nodiscard]] bool certain() const { return at_least && at_least == at_most; }
};

struct TheoryAnswer {
  Bracket bracket;
  Prediction loss;          ///< At `bracket.buffer`, if there is one.
  std::string why_none;     ///< If there is not.
  bool overloaded = false;  ///< An unlimited buffer would be unstable.
};

/// Sizes the buffer by the most trusted prediction of `loss` at each size. An unjudged prediction gives a
/// size but no bounds.
[[nodiscard]] TheoryAnswer size_by_theory(const Question& question, const std::function<bool()>& keep_going);

}  // namespace switchbench::testbench
