#pragma once

#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "testbench/support/program.hpp"

namespace switchbench::test {

/// One fabric, scheduler and policy at one size.
struct Variant {
  std::string name;  ///< Letters, digits and underscores.
  Words settings;    ///< Its `fabric.` keys, less the ports and the buffer; and its arrivals, if they matter.
  int ports = 0;
  int small_buffer = 2;  ///< A buffer that a load of 1 overflows, unless there is a single port.
  bool can_stall = true;
};

/// Each variant at 1, 3 and 32 ports.
std::vector<Variant> at_all_sizes(const std::vector<Variant>& variants);

/// What every fabric must do. A fabric's tests join with:
///   INSTANTIATE_TEST_SUITE_P(Name, Conformance, testing::ValuesIn(at_all_sizes({...})), variant_name);
class Conformance : public testing::TestWithParam<Variant> {};

std::string variant_name(const testing::TestParamInfo<Variant>& info);
void PrintTo(const Variant& variant, std::ostream* out);

}  // namespace switchbench::test
