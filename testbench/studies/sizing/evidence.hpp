#pragma once

#include <map>
#include <string_view>

#include "sizing/by_theory.hpp"

namespace switchbench::testbench {

/// The loss that one run measured.
struct Trial {
  std::int64_t slots = 0;
  double packets = 0;
  double loss = 0;
  double half_width = 0;
  double standard_error = 0;
  double clump = 1;  ///< The losses that one episode may bring, by the run's own estimate.
  Port worst_port = 0;
  double worst_loss = 0;  ///< 0 unless some input clearly loses more than its share.
  bool steady = true;     ///< The run found nothing wrong with its intervals.
  bool contradicts_theory = false;
  bool unstable = false;  ///< A queue that the buffer does not limit grew without end.
  /// From splitting: the range of losses that the run does not rule out.
  std::optional<Range<double>> open = {};
  double least_clump = 0;  ///< The losses that one visit to a rarely seen traffic state may bring.
};

enum class Adequacy { meets, misses, undecided };

/// The margin by which a loss must clear the target. It is more than the two of a 95% interval, because a
/// search looks at many runs.
inline constexpr double standard_errors = 3;

[[nodiscard]] std::string_view name_of(Adequacy adequacy);

/// The longest run of each size, and what the runs prove together.
struct Findings {
  double target = 0;
  bool exact = false;      ///< The traffic is not random.
  double prior_clump = 1;  ///< The least `clump`, until some run has seen enough losses.
  std::map<Size, Trial> trials;
  bool varies = false;  ///< The least size missed the target with another seed, or in a longer run.

  /// The variance of the number lost over its mean: 1 if losses were independent, but they come in clumps.
  [[nodiscard]] double clump(Size size) const;
  /// Whether the loss is three standard errors from the target.
  [[nodiscard]] Adequacy adequacy(Size size) const;

  /// The least size with which the switch was unstable, as it then is with any larger.
  [[nodiscard]] std::optional<Size> unstable_from() const;
  /// Its `buffer` is the least size shown to meet the target. `smallest` is the least that the fabric
  /// accepts.
  [[nodiscard]] Bracket bracket(Size smallest) const;
};

}  // namespace switchbench::testbench
