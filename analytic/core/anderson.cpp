#include "core/anderson.hpp"

#include <cmath>
#include <utility>

namespace switchbench::analytic {
namespace {

void subtract(Vector& from, double factor, const Vector& other) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= factor * other[i];
}

}  // namespace

Vector Anderson::next(const Vector& point, Vector image) {
  Step step{image, image};
  subtract(step.residual, 1, point);
  if (changes_.size() == memory_) {
    changes_.clear();
  } else if (!last_.image.empty()) {
    subtract(last_.residual, 1, step.residual);
    subtract(last_.image, 1, step.image);
    remember(std::move(last_));
  }
  last_ = std::move(step);
  for (const Step& change : changes_) subtract(image, dot(last_.residual, change.residual), change.image);
  return image;
}

double Anderson::residual() const { return std::sqrt(dot(last_.residual, last_.residual)); }

void Anderson::remember(Step change) {
  const double whole = std::sqrt(dot(change.residual, change.residual));
  for (const Step& earlier : changes_) {
    const double overlap = dot(change.residual, earlier.residual);
    subtract(change.residual, overlap, earlier.residual);
    subtract(change.image, overlap, earlier.image);
  }
  const double fresh = std::sqrt(dot(change.residual, change.residual));
  if (fresh <= 1e-10 * whole) {  // Only rounding is left: the earlier changes span the space.
    changes_.clear();
    return;
  }
  for (double& value : change.residual) value /= fresh;
  for (double& value : change.image) value /= fresh;
  changes_.push_back(std::move(change));
}

}  // namespace switchbench::analytic
