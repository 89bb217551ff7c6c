#pragma once

#include <cstddef>
#include <string_view>

#include "core/reject.hpp"

// Checks that an argument lies in a model's domain. Each throws std::invalid_argument, naming it.

namespace switchbench::analytic {

inline void require_probability(std::string_view name, double value) {
  if (!(value >= 0 && value <= 1)) {
    reject(name, " must be between 0 and 1, not ", value);
  }
}

inline void require_at_least_one(std::string_view name, std::size_t value) {
  if (value == 0) reject(name, " must be at least 1");
}

}  // namespace switchbench::analytic
