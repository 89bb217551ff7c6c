#include <cmath>

#include <switchbench/analytic/output_buffered.hpp>

int main() {
  const double delay = switchbench::analytic::output_buffered::solve({8, 0.5, 1, 0.9}).mean_delay;
  return std::abs(delay - 1.796875) < 1e-9 ? 0 : 1;
}
