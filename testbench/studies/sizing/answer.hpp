#pragma once

#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

#include "sizing/evidence.hpp"

namespace switchbench::testbench {

/// What `size` concludes from theory and simulation.
struct Answer {
  TheoryAnswer theory;
  Findings evidence;
  Bracket bracket;
  std::string basis;  ///< "simulation", "theory" or "none".
  /// A pass if `bracket.buffer` rests on simulation or on a model within its range of validity.
  Verdict verdict = Verdict::inconclusive;
  std::vector<std::string> notes;
  std::optional<std::uint32_t> cell_bytes;
  std::optional<NodeBuffers> network;
};

[[nodiscard]] Answer conclude(const Question& question, const TheoryAnswer& theory, const Findings& evidence);

/// One line.
[[nodiscard]] std::string to_text(const TheoryAnswer& theory);

/// The runs, the notes and the conclusion.
[[nodiscard]] std::string to_text(const Answer& answer);

/// As docs/reference/sizing.md describes it.
[[nodiscard]] std::string to_json(const Answer& answer);

}  // namespace switchbench::testbench
