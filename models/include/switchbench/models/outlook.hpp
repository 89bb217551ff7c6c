#pragma once

#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models {

/// What the traffic's present state will bring beyond its mean. It is all 0 for traffic without memory.
struct Outlook {
  struct Input {
    double packets = 0;  ///< For any output; negative in a lull.
    double burst = 0;    ///< Packets still to come of a running burst,
    Port output = 0;     ///< which is for this output.
  };

  std::vector<Input> inputs;
  std::vector<double> outputs;  ///< Copies.
};

}  // namespace switchbench::models
