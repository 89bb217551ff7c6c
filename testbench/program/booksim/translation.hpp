#pragma once

#include <string>

#include "booksim/configuration.hpp"

namespace switchbench::testbench::booksim {

/// The text of the scenario that models the same network and traffic. Throws InputError, naming the key, for
/// a configuration that asks for something that we lack.
[[nodiscard]] std::string to_scenario(const Configuration& configuration);

}  // namespace switchbench::testbench::booksim
