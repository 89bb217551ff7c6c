#pragma once

#include <map>

#include <switchbench/models/network.hpp>

namespace switchbench::models::network {

/// Draws the watched routers from the record of the cells on their links.
class RouterWaves final : public tlm::tlm_analysis_if<ChannelRecord> {
 public:
  /// The arguments outlive it.
  RouterWaves(const NetworkConfig& config, blocks::Watch& watch);

  void write(const ChannelRecord& record) override;

 private:
  /// By output, for the slot in which it sends a cell.
  struct Outputs {
    const blocks::Signal& sent;
    const blocks::Signal& last;
    const blocks::Signal& packet;
    const blocks::Signal& channel;
    const blocks::Signal& input;
  };
  /// By channel: the cells that it holds, or that are on their way to it.
  struct Input {
    const blocks::Signal& cells;
    std::vector<std::uint32_t> counts;
  };

  const NetworkConfig& config_;
  blocks::Watch& watch_;
  std::map<NodeId, Outputs> outputs_;
  std::map<LinkId, Input> inputs_;
};

}  // namespace switchbench::models::network
