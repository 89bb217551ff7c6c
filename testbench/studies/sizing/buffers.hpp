#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// The table of the switch whose `buffer` is sized, with its dot: "node." in a network, and else "fabric.".
[[nodiscard]] std::string switch_table(const Scenario& scenario);

/// The buffers of a network's nodes, which all get one size.
struct NodeBuffers {
  std::int64_t nodes = 0;
  std::string place;                  ///< Of one buffer, such as "at each output of each node".
  std::optional<std::int64_t> count;  ///< In the whole network; unknown for a fabric of the user's own.
  std::int64_t ports = 0;             ///< The inputs of all the nodes.
  std::int64_t longest_flight = 0;    ///< Slots on the links of a path through every node.
};

/// The scenario must be valid. Returns nothing for a single switch.
[[nodiscard]] std::optional<NodeBuffers> node_buffers(Scenario scenario);

}  // namespace switchbench::testbench
