#pragma once

#include <cstdint>
#include <optional>

#include <switchbench/analytic/copy_network.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench::copy_network {

struct Policy {
  Port outputs = 0;
  bool cyclic = true;
  bool split = false;
  std::optional<std::uint32_t> buffer;
  bool default_overflow =
      true;  ///< Whether `overflow` has the paper's meaning rather than a user's threshold.
};

[[nodiscard]] Theory predict(const Policy& policy, const Traffic& traffic);

}  // namespace switchbench::testbench::copy_network
