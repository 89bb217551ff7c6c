#pragma once

#include <cstddef>
#include <vector>

#include <switchbench/analytic/copy_network.hpp>

#include "core/pmf.hpp"

// All inputs share one fan-out distribution, so what independent requests do to the next depends only on
// how many they are. That turns the paper's contour integrals (Eq. 3, 7 and 16) into one table and a count.

namespace switchbench::analytic::copy_network {

/// What happens to a request that has n others ahead of it, for each n below the number of inputs.
struct Contention {
  explicit Contention(const Network& network);

  std::vector<double> passed;   ///< P(the n alone exceed the outputs)
  std::vector<double> blocked;  ///< P(the n + 1 do)
  std::vector<double> served;   ///< 1 - blocked, accurate where it is tiny
  std::vector<double> copies;   ///< Mean copies made for it
};

/// The distribution of the number of busy ports among independent ones.
class BusyCount {
 public:
  void add_port(double busy_probability);

  /// The mean of `by_count` at this number.
  [[nodiscard]] double expect(const std::vector<double>& by_count) const;

 private:
  std::size_t least_ = 0;  // The number that pmf_[0] stands for.
  Pmf pmf_{1.0};
};

}  // namespace switchbench::analytic::copy_network
