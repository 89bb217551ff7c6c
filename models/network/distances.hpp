#pragma once

#include <switchbench/models/topology.hpp>

namespace switchbench::models::network {

/// The fewest links from each node to the node of each end.
class Distances {
 public:
  static constexpr std::uint16_t unreachable = 0xffff;

  explicit Distances(const Topology& topology);

  [[nodiscard]] std::uint32_t between(NodeId node, Port end) const { return table_[rows_[end] + node]; }

  /// Calls `visit` with each output of the node that is one link nearer to the end.
  template <class Visit>
  void for_each_nearer(NodeId node, Port end, Visit visit) const {
    const std::uint16_t* row = &table_[rows_[end]];
    Port output = 0;
    for (const NodeId next : neighbours_[node]) {
      if (next != outside && row[next] + 1 == row[node]) visit(output);
      ++output;
    }
  }

 private:
  std::vector<std::vector<NodeId>> neighbours_;  // by node and output
  std::vector<std::size_t> rows_;                // by end, where its node's row begins
  std::vector<std::uint16_t> table_;
};

}  // namespace switchbench::models::network
