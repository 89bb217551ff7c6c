#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include <switchbench/analytic/shared_memory.hpp>

#include "core/reject.hpp"
#include "core/truncation.hpp"
#include "shared_memory/fresh_excess.hpp"

namespace switchbench::analytic::shared_memory {
namespace {

/// The loss at any size, from the unlimited memory's occupancy.
class LossCurve {
 public:
  explicit LossCurve(const Switch& fabric) : fabric_(fabric) {
    if (fabric.ports > 1 && fabric.load < 1 && !FreshExcess::affordable(fabric)) {
      unlimited_.status = Status::too_large;
      return;
    }
    unlimited_ = solve(fabric, Method::refined);
    if (longest() > 0) fresh_.emplace(fabric);
  }

  /// A size that loses nothing.
  [[nodiscard]] std::size_t longest() const { return unlimited_.occupancy.probabilities().size() - 1; }

  [[nodiscard]] FiniteResult at(std::size_t size) const {
    if (unlimited_.status != Status::solved) return {unlimited_.status};
    const double overflow = unlimited_.occupancy.tail(size);
    if (overflow < 1e-18) return {Status::solved, size};
    const double loss =
        size == 0 ? unbuffered_loss() : std::min(unbuffered_loss(), buffered_loss(size, overflow));
    return {Status::solved, size, loss, overflow <= 0.25};
  }

 private:
  /// With no memory each output passes one of its arrivals. Exact, and an upper bound for every size.
  [[nodiscard]] double unbuffered_loss() const {
    const Pmf arrivals = binomial(fabric_.ports, fabric_.load / static_cast<double>(fabric_.ports));
    return mean(reduced_by(arrivals, 1)) / fabric_.load;
  }

  [[nodiscard]] double buffered_loss(std::size_t size, double overflow) const {
    const Pmf& occupancy = unlimited_.occupancy.probabilities();
    const double full = occupancy[size];
    if (full < 1e-100) return 1;  // Far below the occupancy's whole range.
    const double fits = std::accumulate(occupancy.data(), occupancy.data() + size + 1, 0.0);
    // The tail is taken to go on geometrically, at the rate that it has here.
    const double excess = overflow * (overflow + full) / full;
    const double dropped = excess * fresh_->fraction(std::log1p(full / overflow)) / fits;
    return dropped / (static_cast<double>(fabric_.ports) * fabric_.load);
  }

  Switch fabric_;
  Result unlimited_;
  std::optional<FreshExcess> fresh_;
};

}  // namespace

FiniteResult solve_finite(const Switch& fabric, std::size_t size) { return LossCurve(fabric).at(size); }

FiniteResult least_size(const Switch& fabric, double loss) {
  if (!(loss >= 1e-15 && loss <= 1)) reject("loss must be between 1e-15 and 1, not ", loss);
  const LossCurve curve(fabric);
  std::size_t enough = curve.longest();
  for (std::size_t least = 0; least < enough;) {
    const std::size_t middle = least + (enough - least) / 2;
    if (curve.at(middle).loss <= loss) {
      enough = middle;
    } else {
      least = middle + 1;
    }
  }
  return curve.at(enough);
}

}  // namespace switchbench::analytic::shared_memory
