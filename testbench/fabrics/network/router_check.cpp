#include "network/router_check.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::testbench::network {

void RouterCheck::write(const models::network::ChannelRecord& record) {
  using analytic::network::RouterLaws;
  moves_.resize(record.moves.size());
  std::transform(record.moves.begin(), record.moves.end(), moves_.begin(), [](const auto& move) {
    return RouterLaws::Move{move.id, move.from, move.to, move.from_lane, move.to_lane, move.last};
  });
  try {
    laws_.judge(record.slot.count(), moves_);
  } catch (const RouterLaws::Breach& breach) {
    const models::network::Topology& topology = config_.topology;
    const models::network::NodeId sender = topology.links[breach.link].from;
    SC_REPORT_ERROR(
        (std::string("switchbench/") + breach.law).c_str(),
        fmt::format("cycle {}: on {}, {} sent {}",
                    (config_.clock.cycles_per_slot * record.slot.count()).count(),
                    topology.name_of(breach.link),
                    sender == models::network::outside ? "the end" : topology.nodes[sender].name, breach.text)
            .c_str());
  }
}

void RouterCheck::add_promises(Instruments& instruments) {
  for (const auto& promise :
       {std::pair("channels", "each channel kept its cells in order, and its packets apart"),
        std::pair("credits", "no cell was sent without a credit"),
        std::pair("matching", "each link, and each input of a crossbar, passed one cell a slot"),
        std::pair("pipeline", "no cell passed a router sooner than its stages allow"),
        std::pair("service", "no router idled while a begun packet, or a lone one, could go")})
    instruments.checks.push_back({promise.first, [promise] { return std::string(promise.second); }});
}

}  // namespace switchbench::testbench::network
