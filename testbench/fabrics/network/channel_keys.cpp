#include "network/channel_keys.hpp"

namespace switchbench::testbench::network {

std::vector<Key> channel_keys() {
  return {{"fabric.vcs",
           "vc: virtual channels on each link, each holding `buffer` cells; default 2 channels of 8 cells"},
          {"fabric.input_speedup", "vc: the crossbar's inputs for each link; default 1"},
          {"fabric.reuse",
           "vc: a channel is free once its packet's last cell is sent (tail, the default), or once all its "
           "credits are back (empty)"},
          {"fabric.routing_delay", "vc: slots to route a packet; default 0"},
          {"fabric.vc_alloc_delay", "vc: slots to give a packet a channel; default 1"},
          {"fabric.switch_alloc_delay", "vc: slots to give a cell the crossbar; default 1"},
          {"fabric.traversal_delay", "vc: slots for a cell to cross; default 1"},
          {"fabric.credit_delay", "vc: slots that a router takes to use a credit; default 1"}};
}

models::network::Channels read_channels(const Section& section) {
  Scenario& scenario = section.scenario;
  models::network::Channels channels;
  const auto read = [&](const char* name, std::uint32_t& value, Range<std::int64_t> range) {
    value = static_cast<std::uint32_t>(scenario.integer(section.key(name), range, value));
  };
  scenario.choice(section.key("queues"), {"vc"});
  read("vcs", channels.lanes, {1, 64});
  read("buffer", channels.buffer, {1, 4096});
  const std::string scheduler = scenario.choice(section.key("scheduler"), {"islip", "pim", "input-first"});
  channels.random = scheduler == "pim";
  channels.inputs_first = scheduler == "input-first";
  read("iterations", channels.iterations, {1, 64});
  read("input_speedup", channels.input_speedup, {1, 64});
  channels.reuse_when_empty = scenario.choice(section.key("reuse"), {"tail", "empty"}) == "empty";
  read("routing_delay", channels.routing_delay, {0, 100});
  read("vc_alloc_delay", channels.lane_delay, {0, 100});
  read("switch_alloc_delay", channels.switch_delay, {1, 100});
  read("traversal_delay", channels.traversal_delay, {0, 100});
  read("credit_delay", channels.credit_delay, {0, 100});
  return channels;
}

}  // namespace switchbench::testbench::network
