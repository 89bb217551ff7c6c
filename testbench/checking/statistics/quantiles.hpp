#pragma once

namespace switchbench::testbench {

/// The t such that Student's distribution puts `risk` outside -t .. t.
[[nodiscard]] double student_t(double degrees_of_freedom, double risk);

/// The value that the gamma distribution of that mean and variance is below with `probability`.
[[nodiscard]] double gamma_quantile(double mean, double variance, double probability);

}  // namespace switchbench::testbench
