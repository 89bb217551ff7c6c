#include "rtl/lane_waves.hpp"

#include <algorithm>

namespace switchbench::testbench::stream {

LaneWaves::LaneWaves(models::blocks::Watch& watch, const Pinout& pinout) : watch_(watch) {
  const std::vector<std::pair<std::string, Slice Lane::*>> roles = {
      {"valid", &Lane::valid}, {"ready", &Lane::ready},   {"data", &Lane::data},
      {"last", &Lane::last},   {"keep", &Lane::keep},     {"dest", &Lane::dest},
      {"id", &Lane::id},       {"strobe", &Lane::strobe}, {"user", &Lane::user}};
  for (const auto& [side, lanes] : {std::pair("in.", &pinout.inputs), std::pair("out.", &pinout.outputs)}) {
    for (const auto& [name, role] : roles) {
      const std::uint32_t width = std::min((lanes->front().*role).width, 64U);
      if (width != 0)
        traces_.push_back(
            {&watch.add({side + name, "port", static_cast<Port>(lanes->size()), width}), lanes, role});
    }
  }
}

void LaneWaves::draw(const VerilatedModule& module, Cycles cycle) const {
  for (const Trace& trace : traces_) {
    for (Port port = 0; port < trace.lanes->size(); ++port) {
      const std::vector<Bits> words = module.words((*trace.lanes)[port].*trace.role);
      const std::uint64_t high = words.size() > 1 ? words[1].read() : 0;
      watch_.publish(*trace.signal, port, high << 32U | words[0].read(), cycle);
    }
  }
}

}  // namespace switchbench::testbench::stream
