#include <gtest/gtest.h>

#include <switchbench/analytic/status.hpp>

namespace switchbench::analytic {
namespace {

TEST(Status, TellsInstabilityFromNonConvergence) {
  EXPECT_EQ(describe(Status::unstable), "has no steady state at this load");
  EXPECT_EQ(describe(Status::not_converged), "did not converge");
}

}  // namespace
}  // namespace switchbench::analytic
