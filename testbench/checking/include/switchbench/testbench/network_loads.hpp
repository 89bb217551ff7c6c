#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace switchbench::testbench {

/// A network's nodes and one-way links, and what each link carried.
struct NetworkLoads {
  struct Node {
    std::string name;
    double x = 0;  ///< For a drawing, in any unit.
    double y = 0;
  };
  /// Where a link starts or stops.
  struct Place {
    std::uint32_t index = 0;  ///< Among the nodes, or among the ends.
    bool is_end = false;
  };
  struct Link {
    Place from;
    Place to;
    double load = 0;  ///< Cells a slot over the window.
  };

  std::vector<Node> nodes;
  std::vector<Link> links;
};

}  // namespace switchbench::testbench
