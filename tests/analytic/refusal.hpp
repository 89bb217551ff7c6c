#pragma once

#include <stdexcept>
#include <string>

#include <gtest/gtest.h>

namespace switchbench::analytic {

/// Expects `call` to throw std::invalid_argument with `reason` in its message.
template <typename Call>
void expect_refusal(Call call, const std::string& reason) {
  try {
    (void)call();
    ADD_FAILURE() << "accepted; expected: " << reason;
  } catch (const std::invalid_argument& error) {
    EXPECT_NE(std::string(error.what()).find(reason), std::string::npos) << error.what();
  }
}

}  // namespace switchbench::analytic
