#pragma once

#include <string>

#include <gmock/gmock.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {

/// The run passes, and each of `metrics` was judged against its exact prediction.
inline void expect_exact(const Report& report, const Words& metrics) {
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  for (const std::string& metric : metrics) {
    EXPECT_THAT(report.check(metric + " against exact"), testing::StartsWith("pass")) << metric;
  }
}

/// The measurement meets a reference that is good to the share `accuracy`, with an interval narrower than the
/// share `precision` of it.
inline void expect_reference(const Report& report, const std::string& metric, double reference,
                             double accuracy, double precision) {
  EXPECT_NEAR(report.measured(metric), reference, accuracy * reference + 2 * report.half_width(metric))
      << metric;
  EXPECT_LT(report.half_width(metric), precision * reference) << metric;
}

/// `predict` refuses the scenario with these settings as bad input, in words that include `cause`.
inline void expect_refused(const std::string& scenario, const Words& settings, const std::string& cause) {
  Words arguments = {"predict", scenario};
  for (const std::string& setting : settings) arguments = arguments + Words{"--set", setting};
  const Outcome outcome = run_program(arguments);
  EXPECT_EQ(outcome.status, 2) << cause;
  EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
}

}  // namespace switchbench::test
