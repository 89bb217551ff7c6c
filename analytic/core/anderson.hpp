#pragma once

#include <cstddef>
#include <vector>

#include "core/matrix.hpp"

namespace switchbench::analytic {

/// Anderson's acceleration of an iteration x = g(x): each new point mixes the latest images so that their
/// residuals cancel as far as they can.
class Anderson {
 public:
  /// Starts afresh after every `memory` steps.
  explicit Anderson(std::size_t memory) : memory_(memory) {}

  /// The point to try next, now that `point` has given `image`.
  [[nodiscard]] Vector next(const Vector& point, Vector image);

  /// The Euclidean distance between the last point and its image.
  [[nodiscard]] double residual() const;

 private:
  struct Step {
    Vector residual;
    Vector image;
  };

  void remember(Step change);

  std::size_t memory_;
  Step last_;
  std::vector<Step> changes_;  // Combined so that their residuals are orthonormal.
};

}  // namespace switchbench::analytic
