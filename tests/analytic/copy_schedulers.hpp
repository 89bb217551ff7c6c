#pragma once

#include <switchbench/analytic/copy_network.hpp>

namespace switchbench::analytic::copy_network {

inline constexpr Scheduler cyclic = Scheduler::cyclic;
inline constexpr Scheduler acyclic = Scheduler::acyclic;

}  // namespace switchbench::analytic::copy_network
