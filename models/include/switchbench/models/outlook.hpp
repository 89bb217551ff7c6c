#pragma once

#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::models {

/// The packets that the traffic's present state is expected to bring beyond its mean. Rare-event splitting
/// uses it to judge how near a drop is. It is all 0 for traffic without memory.
struct Outlook {
  struct Input {
    double packets = 0;  ///< For any output; negative in a lull.
    double burst = 0;    ///< Packets still to come of a running burst.
    Port output = 0;     ///< That burst's output.
  };

  std::vector<Input> inputs;
  std::vector<double> outputs;  ///< Copies.
};

}  // namespace switchbench::models
