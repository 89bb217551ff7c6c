#include "network/layout.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "files/digest.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench::network {
namespace {

namespace shapes = models::network;

Slots read_link_delay(Scenario& scenario, const char* key, Slots fallback) {
  return Slots(static_cast<std::uint64_t>(
      scenario.integer(key, {0, 10'000}, static_cast<std::int64_t>(fallback.count()))));
}

/// `meaning` names each number, where there must be three.
std::vector<std::uint32_t> read_size(Scenario& scenario, const char* meaning = nullptr) {
  const std::string key = "fabric.size";
  std::vector<std::uint32_t> size;
  for (const double number : scenario.numbers(key, {1, max_ends})) {
    if (number != std::floor(number))
      scenario.reject(key, fmt::format("expected whole numbers, not {:g}", number));
    size.push_back(static_cast<std::uint32_t>(number));
  }
  if (meaning != nullptr && size.size() != 3) scenario.reject(key, fmt::format("expected [{}]", meaning));
  return size;
}

void read_shape(Scenario& scenario, shapes::LinkDelays delays, Layout& layout) {
  if (layout.kind == "mesh" || layout.kind == "torus") {
    layout.topology = shapes::mesh(read_size(scenario), layout.kind == "torus", delays);
  } else if (layout.kind == "clos") {
    const std::vector<std::uint32_t> size =
        read_size(scenario, "ends an edge switch, middle switches, edge switches");
    layout.topology = shapes::clos(size[0], size[1], size[2], delays);
  } else if (layout.kind == "dragonfly") {
    const std::vector<std::uint32_t> size =
        read_size(scenario, "ends a router, routers a group, global links a router");
    delays.global = read_link_delay(scenario, "fabric.global_delay", delays.between_nodes);
    layout.topology = shapes::dragonfly(size[0], size[1], size[2], delays);
  } else {
    layout.radix = static_cast<std::uint32_t>(scenario.integer("fabric.radix", {1, max_ports}));
    layout.levels = static_cast<std::uint32_t>(scenario.integer("fabric.levels", {1, 12}));
    layout.topology = (layout.kind == "butterfly" ? shapes::butterfly : shapes::fat_tree)(
        layout.radix, layout.levels, delays);
  }
}

}  // namespace

const std::vector<std::string>& topology_names() {
  static const std::vector<std::string> names = {"mesh",     "torus", "butterfly",
                                                 "fat-tree", "clos",  "dragonfly"};
  return names;
}

Layout read_layout(Scenario& scenario) {
  const std::string key = "fabric.topology";
  const std::vector<std::string>& names = topology_names();
  const std::string expected = alternatives(names) + ", or a file of links";
  if (scenario.peek_word(key).empty())
    scenario.reject(key, (scenario.has(key) ? "expected " : "this key is required: ") + expected);
  shapes::LinkDelays delays;
  delays.between_nodes = read_link_delay(scenario, "fabric.link_delay",
                                         Slots(scenario.peek_word("node.queues") == "vc" ? 1 : 0));
  delays.at_ends = read_link_delay(scenario, "fabric.end_delay", delays.between_nodes);
  Layout layout;
  if (std::count(names.begin(), names.end(), scenario.peek_word(key)) != 0) {
    layout.kind = scenario.choice(key, names);
    try {
      read_shape(scenario, delays, layout);
    } catch (const models::ConfigError& error) {
      scenario.reject(error.setting(), error.what());
    }
    return layout;
  }
  // It is left absolute, so that a sweep's jobs find it.
  Scenario::Entry entry = scenario.entries().at(key);
  const std::string path = std::filesystem::absolute(files_named(scenario, key).at(0)).lexically_normal();
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error))
    scenario.reject(key, fmt::format("expected {}; there is no file {}", expected, path));
  entry.value = {path};
  scenario.set(key, entry);
  static_cast<void>(scenario.value(key));
  layout.topology = read_links_file(path, delays);
  layout.digest = digest_of_file(path).value_or("");
  return layout;
}

std::string read_routing(Scenario& scenario, const Layout& layout, const std::vector<RoutingKind>& own,
                         models::NetworkConfig& config) {
  const std::string key = "fabric.routing";
  const std::string usual = is_among(layout.kind, "mesh torus") ? "dimension-order"
                            : layout.kind == "butterfly"        ? "destination-tag"
                            : layout.kind == "fat-tree"         ? "nearest-ancestor"
                            : layout.kind == "dragonfly"        ? "minimal"
                                                                : "shortest-path";
  std::vector<std::string> names = {usual, "valiant", "ugal", "adaptive"};
  if (usual != "shortest-path") names.emplace_back("shortest-path");
  for (const RoutingKind& kind : own) names.push_back(kind.name);
  std::string name = scenario.choice(key, names);
  config.routing = name != "shortest-path" && layout.topology.usual_routing.steps
                       ? layout.topology.usual_routing
                       : shapes::shortest_path(layout.topology);
  config.detours = name == "valiant"    ? shapes::Detours::valiant
                   : name == "ugal"     ? shapes::Detours::ugal
                   : name == "adaptive" ? shapes::Detours::adaptive
                                        : shapes::Detours::none;
  try {
    for (const RoutingKind& kind : own) {
      if (kind.name == name) config.routing = kind.make(layout.topology);
    }
  } catch (const models::ConfigError& error) {
    scenario.reject(key, error.what());
  }
  if (!config.routing.steps || config.routing.groups < 1 || config.routing.groups > 32)
    scenario.reject(key, "a routing needs a function, and 1 to 32 groups of lanes");
  config.spray = scenario.choice("fabric.spread", {"flow", "packet"}) == "packet";
  return name;
}

}  // namespace switchbench::testbench::network
