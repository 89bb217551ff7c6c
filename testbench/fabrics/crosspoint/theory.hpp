#pragma once

#include <switchbench/models/crosspoint.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench::crosspoint {

[[nodiscard]] Theory predict(const models::CrosspointConfig& config, const Traffic& traffic);

}  // namespace switchbench::testbench::crosspoint
