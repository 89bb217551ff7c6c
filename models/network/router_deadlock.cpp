#include "network/channel_routers.hpp"

namespace switchbench::models::network {

// A channel whose packet has an onward one waits for room in that. A head waits for whichever channel holds
// one that it may take, or for that one to empty.
std::vector<std::string> ChannelRouters::find_deadlock() {
  std::vector<std::vector<std::uint32_t>> waits(channels_.size());
  std::vector<ChannelId> holders(channels_.size(), no_channel);
  for (ChannelId id = 0; id < channels_.size(); ++id) {
    const Channel& channel = channels_[id];
    if (channel.onward == no_channel) continue;
    holders[channel.onward] = id;
    if (channel.cells != 0 && channels_[channel.onward].cells == config_.buffer) waits[id] = {channel.onward};
  }
  for (const Router& router : routers_) {
    for (const Head& head : router.heads) {
      bool is_free = false;
      const auto wait_for = [&](Port output, std::uint64_t lanes, bool empty) {
        for (; lanes != 0; lanes &= lanes - 1) {
          const ChannelId onward = channel_of(router.outputs[output], lowest_bit(lanes));
          is_free |= holders[onward] == no_channel && !(empty && channels_[onward].cells != 0);
          waits[head.channel].push_back(holders[onward] != no_channel ? holders[onward] : onward);
        }
      };
      wait_for(head.way.output, head.way.lanes, config_.reuse_when_empty);
      for (std::uint64_t rest = head.way.adaptive_outputs; rest != 0; rest &= rest - 1)
        wait_for(lowest_bit(rest), head.way.adaptive_lanes, true);
      if (is_free) waits[head.channel].clear();
    }
  }
  std::vector<std::string> names;
  for (const ChannelId id : find_knot(waits))
    names.push_back(topology_.name_of(link_of(id)) + " lane " + std::to_string(lane_of(id)));
  return names;
}

}  // namespace switchbench::models::network
