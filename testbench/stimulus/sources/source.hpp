#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <switchbench/testbench/source.hpp>
#include <switchbench/testbench/traffic.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

using SourceFactory = std::function<std::unique_ptr<Source>(const Traffic&, const SourceSetup&)>;

std::unique_ptr<Source> make_bernoulli_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_bursty_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_modulated_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_saturated_source(const Traffic& traffic, const SourceSetup& setup);

}  // namespace switchbench::testbench
