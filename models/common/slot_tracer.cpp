#include "common/slot_tracer.hpp"

#include <string>
#include <utility>

namespace switchbench::models {

void SlottedFabric::Tracer::end_of_elaboration() {
  const auto declare = [&](const std::string& group, const std::string& member, std::size_t count,
                           std::uint32_t width) {
    std::vector<Level> levels;
    for (std::size_t index = 0; index < count; ++index) {
      levels.push_back(
          {waves_.declare(fabric_.name() + ("." + group), member + std::to_string(index), width)});
    }
    return levels;
  };
  depths_ = declare("depth", "queue", fabric_.queue_depths().size(), 32);
  copies_ = declare("grants", "output", fabric_.out.size(), 16);
  sources_ = declare("granted_input", "output", fabric_.out.size(), 16);
}

// A fabric decides in every slot in which it holds a packet, so zero is right until a slot says otherwise.
void SlottedFabric::Tracer::start_of_simulation() {
  for (const auto* levels : {&depths_, &copies_, &sources_}) {
    for (const Level& level : *levels) waves_.change(level.signal, 0, 0);
  }
}

void SlottedFabric::Tracer::record(Cycles cycle, const std::vector<Departure>& departures) {
  const std::uint64_t begin = cycle.count();
  const std::uint64_t end = begin + fabric_.clock().cycles_per_slot.count();
  if (!waves_.wants(begin, end)) return;

  const std::vector<std::uint32_t> depths = fabric_.queue_depths();
  for (std::size_t queue = 0; queue < depths_.size(); ++queue) {
    if (std::exchange(depths_[queue].value, depths[queue]) == depths[queue]) continue;
    waves_.change(depths_[queue].signal, begin, depths[queue]);
  }
  for (const Departure& departure : departures) {
    Level& copies = copies_[departure.output];
    waves_.change(copies.signal, begin, ++copies.value);
    waves_.change(sources_[departure.output].signal, begin, departure.packet->input);
  }
  for (const Departure& departure : departures) {
    copies_[departure.output].value = 0;
    waves_.change(copies_[departure.output].signal, end, 0);
    waves_.change(sources_[departure.output].signal, end, 0);
  }
}

}  // namespace switchbench::models
