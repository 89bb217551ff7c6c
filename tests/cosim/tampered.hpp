#pragma once

#include <switchbench/rtl/implementation.hpp>

/// The shipped RTL, with something done to its ports.
namespace switchbench::test {

/// These answer as the shipped blocks do, a cycle later.
extern const rtl::Implementation late_adder;
extern const rtl::Implementation late_banyan;

/// The slot, counted from 0, in which `wrong_banyan` flips a bit of output 0's copy index and
/// `asserting_banyan` fails an assertion.
inline constexpr std::uint64_t faulty_slot = 100;
extern const rtl::Implementation wrong_banyan;
extern const rtl::Implementation asserting_banyan;

/// Never answers.
extern const rtl::Implementation dead_banyan;

}  // namespace switchbench::test
