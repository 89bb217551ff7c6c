#include "links/pause_keys.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "links/keys.hpp"

namespace switchbench::testbench {
namespace {

std::uint64_t paused_classes(const models::LinkConfig& links) {
  return static_cast<std::uint64_t>(
      std::count(links.control.begin(), links.control.end(), models::FlowControl::pause));
}

void read_headroom(Scenario& scenario, const std::vector<PortHeadroom>& ports, models::LinkConfig& links) {
  const std::string key = "fabric.headroom";
  const auto differs = [&](const PortHeadroom& port) { return port.least.cells != ports[0].least.cells; };
  if (!scenario.has(key) && std::any_of(ports.begin(), ports.end(), differs)) {
    Value::List list;
    for (const PortHeadroom& port : ports) list.push_back({std::int64_t{port.least.cells}});
    scenario.set(key, {{list}, "the default"});
  }
  if (!scenario.is_list(key)) {
    links.headroom = static_cast<std::uint32_t>(scenario.integer(key, {0, most_cells}, ports[0].least.cells));
    return;
  }
  for (const double cells : scenario.by_port(key, ports.size(), {0, most_cells})) {
    if (cells != std::floor(cells))
      scenario.reject(key, fmt::format("a headroom is a whole number of cells, not {:g}", cells));
    links.headroom =
        std::max(links.headroom, links.port_headroom.emplace_back(static_cast<std::uint32_t>(cells)));
  }
}

}  // namespace

std::uint32_t read_max_frame(Scenario& scenario, const models::FabricConfig& config, std::uint32_t largest) {
  const std::string key = "fabric.max_frame";
  if (!config.lines || !scenario.has(key)) return largest;
  const auto bytes = static_cast<std::uint32_t>(scenario.integer(key, {64, 65'535}));
  if (bytes < largest)
    scenario.reject(key, fmt::format("the traffic has larger frames, of {} bytes", largest));
  return bytes;
}

std::vector<std::uint32_t> possible_sizes(const analytic::services::Framing& framing, std::uint32_t largest) {
  const std::uint32_t least = framing.cell_bytes != 0 ? framing.least_bytes : 1;
  std::vector<std::uint32_t> sizes(largest - least + 1);
  std::iota(sizes.begin(), sizes.end(), least);
  return sizes;
}

std::vector<PortHeadroom> least_headrooms(const models::FabricConfig& config, const models::LinkConfig& links,
                                          std::uint32_t max_frame) {
  const analytic::services::Framing framing = framing_of(config, links);
  const std::vector<std::uint32_t> sizes = possible_sizes(framing, max_frame);
  std::vector<PortHeadroom> ports;
  for (Port input = 0; input < config.inputs; ++input) {
    const analytic::services::PauseLoop loop(framing, input,
                                             static_cast<std::int64_t>(links.delay_at(input, config.clock)),
                                             static_cast<std::int64_t>(links.response), max_frame);
    const auto alike = std::find_if(ports.begin(), ports.end(), [&](const PortHeadroom& other) {
      return framing.speed(other.loop.port) == framing.speed(input) && other.loop.cable == loop.cable;
    });
    // Only the first of the ports that are alike keeps its worst sequence, which may be long.
    ports.push_back({loop, alike == ports.end() ? least_headroom(framing, loop, sizes)
                                                : analytic::services::Headroom{alike->least.cells,
                                                                               alike->least.densest_bytes}});
  }
  return ports;
}

std::uint64_t total_headroom(const models::FabricConfig& config, const models::LinkConfig& links) {
  std::uint64_t cells = 0;
  for (Port input = 0; input < config.inputs; ++input) cells += links.headroom_at(input);
  return cells * paused_classes(links);
}

std::uint64_t read_pause(Scenario& scenario, const models::FabricConfig& config, std::uint32_t largest,
                         models::LinkConfig& links) {
  const auto cells = [&](const char* key, std::optional<std::int64_t> fallback = {}) {
    return static_cast<std::uint32_t>(scenario.integer(key, {0, most_cells}, fallback));
  };
  if (scenario.has("fabric.pause_alpha"))
    links.pause_alpha = scenario.number("fabric.pause_alpha", {1e-6, 1e6});
  links.pause_above = links.pause_alpha != 0 ? cells("fabric.pause_above", 0) : cells("fabric.pause_above");
  links.resume_below = cells("fabric.resume_below", std::max(links.pause_above, 1U));
  if (scenario.has("fabric.response_ns"))
    links.response = link_ticks(config, scenario.number("fabric.response_ns", {0, 1e6}));
  read_headroom(scenario, least_headrooms(config, links, read_max_frame(scenario, config, largest)), links);
  if (scenario.has("fabric.shared_headroom")) links.shared_headroom = cells("fabric.shared_headroom");
  const std::uint64_t headroom =
      std::min<std::uint64_t>(total_headroom(config, links), links.shared_headroom.value_or(~0U));
  const std::uint64_t most = links.pause_above + std::min<std::uint64_t>(links.headroom, headroom);
  if (config.buffer && most > *config.buffer) {
    scenario.reject(
        scenario.has("fabric.headroom") ? "fabric.headroom" : "fabric.buffer",
        fmt::format("pause_above and headroom are {} cells together, which is beyond the buffer of {}", most,
                    *config.buffer));
  }
  return paused_classes(links) * config.inputs * links.pause_above + headroom;
}

}  // namespace switchbench::testbench
