#include <array>

#include <fmt/core.h>
#include <fmt/format.h>

#include <switchbench/tlm/units.hpp>

#include "booksim/tables.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::booksim {
namespace {

struct Counterpart {
  const char* topology;
  const char* theirs;
  const char* ours;
};

constexpr std::array<Counterpart, 6> routings = {{{"mesh", "dor", "dimension-order"},
                                                  {"mesh", "dim_order", "dimension-order"},
                                                  {"torus", "dim_order", "dimension-order"},
                                                  {"fly", "dest_tag", "destination-tag"},
                                                  {"fattree", "nca", "nearest-ancestor"},
                                                  {"dragonflynew", "min", "minimal"}}};

TomlLine routing_line(const Configuration& configuration) {
  const std::string& topology = configuration.text("topology");
  std::vector<std::string> known;
  for (const Counterpart& routing : routings) {
    if (topology != routing.topology) continue;
    known.emplace_back(routing.theirs);
    if (configuration.text("routing_function") == routing.theirs)
      return {"routing", in_quotes(routing.ours), fmt::format("routing_function = {}", routing.theirs)};
  }
  configuration.reject(
      "routing_function",
      fmt::format("with topology = {}, only {} can be converted; our valiant, adaptive and ugal differ from "
                  "BookSim's, and fabric.routing chooses them in the scenario",
                  topology, alternatives(known)));
}

void require_few_ends(const Configuration& configuration, std::int64_t ends) {
  if (ends <= max_ends) return;
  configuration.reject("k", fmt::format("with n = {}, that is more than the {} ends that a network may have",
                                        configuration.text("n"), max_ends));
}

/// The topologies with k^n ends.
FabricTable regular_network(const Configuration& configuration, const std::string& topology) {
  const std::int64_t k = configuration.integer("k", {2, max_ends});
  const std::int64_t n = configuration.integer("n", {1, max_ends});
  std::int64_t ends = 1;
  for (std::int64_t digit = 0; digit < n; ++digit) require_few_ends(configuration, ends *= k);
  if (topology == "torus" && configuration.integer("num_vcs", {1, 1'000'000}) % 2 != 0) {
    configuration.reject("num_vcs",
                         "a torus needs an even number: BookSim lets both sides of a dateline use the odd "
                         "channel, which can deadlock, and we do not");
  }
  Table lines;
  if (topology == "mesh" || topology == "torus") {
    const std::vector<std::int64_t> size(static_cast<std::size_t>(n), k);
    lines = {{"topology", in_quotes(topology), ""},
             {"size", fmt::format("[{}]", fmt::join(size, ", ")), "k in each of n dimensions"}};
  } else {
    lines = {{"topology", in_quotes(topology == "fly" ? "butterfly" : "fat-tree"), ""},
             {"radix", std::to_string(k), "k"},
             {"levels", std::to_string(n), "n"}};
  }
  const bool folded = topology == "torus" && configuration.flag("use_noc_latency");
  lines.push_back(
      {"link_delay", folded ? "2" : "1", folded ? "use_noc_latency: a folded torus has longer links" : ""});
  return {lines, ends};
}

FabricTable dragonfly_network(const Configuration& configuration) {
  if (configuration.text("n") != "1") configuration.reject("n", "BookSim builds a dragonfly only with n = 1");
  if (configuration.text("num_vcs") != "2") {
    configuration.reject("num_vcs",
                         "BookSim's routing of a dragonfly uses two channels however many there are, "
                         "and ours would use them all; set num_vcs=2");
  }
  if (!is_among(configuration.of_first_class("traffic"), "uniform bad_dragon")) {
    configuration.reject("traffic",
                         "on a dragonfly only uniform or bad_dragon can be converted: BookSim gives a packet "
                         "one channel into its end and we give it either, so we carry more local traffic");
  }
  const std::int64_t k = configuration.integer("k", {1, max_ends});
  const std::int64_t ends = 2 * k * k * (2 * k * k + 1);
  require_few_ends(configuration, ends);
  return {{{"topology", in_quotes("dragonfly"),
            "uses its channels more freely than BookSim's, and saturates higher"},
           {"size", fmt::format("[{}, {}, {}]", k, 2 * k, k),
            "k ends a router, 2k routers a group, k global links a router"},
           {"link_delay", "10", "BookSim fixes this"},
           {"global_delay", "100", "and this"}},
          ends};
}

}  // namespace

FabricTable fabric_table(const Configuration& configuration) {
  const std::string& topology = configuration.text("topology");
  if (!is_among(topology, "mesh torus fly fattree dragonflynew"))
    configuration.reject("topology", "only mesh, torus, fly, fattree or dragonflynew can be converted");
  const TomlLine routing = routing_line(configuration);
  FabricTable table = topology == "dragonflynew" ? dragonfly_network(configuration)
                                                 : regular_network(configuration, topology);
  table.lines.insert(table.lines.begin(), {"kind", in_quotes("network"), ""});
  table.lines.push_back({"end_delay", "1", ""});
  table.lines.push_back(routing);
  if (topology == "torus" || topology == "fattree")
    table.lines.push_back({"spread", in_quotes("packet"), "each packet draws among equal ways"});
  return table;
}

}  // namespace switchbench::testbench::booksim
