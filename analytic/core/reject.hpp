#pragma once

#include <sstream>
#include <stdexcept>

namespace switchbench::analytic {

/// Throws std::invalid_argument with the parts, streamed in order, as its message.
template <typename... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  std::ostringstream message;
  message.precision(10);
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

}  // namespace switchbench::analytic
