#include <map>

#include <fmt/core.h>
#include <fmt/format.h>

#include "booksim/tables.hpp"
#include "booksim/values.hpp"

namespace switchbench::testbench::booksim {
namespace {

/// The share of the packets that have each number of flits.
std::map<std::int64_t, double> packet_sizes(const Configuration& configuration) {
  const std::vector<std::string> sizes = items_of(configuration.of_first_class("packet_size"));
  std::vector<std::string> weights = items_of(configuration.of_first_class("packet_size_rate"));
  weights.resize(sizes.size(), std::string(weights.back()));
  std::map<std::int64_t, double> shares;
  double total = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const std::int64_t flits = configuration.integer_in("packet_size", sizes[i], {1, 65'535});
    const auto weight =
        static_cast<double>(configuration.integer_in("packet_size_rate", weights[i], {0, 1'000'000'000}));
    if (weight > 0) shares[flits] += weight;
    total += weight;
  }
  if (shares.empty()) configuration.reject("packet_size_rate", "no size has a share of the packets");
  for (auto& [flits, share] : shares) share /= total;
  return shares;
}

TomlLine cells_line(const std::map<std::int64_t, double>& sizes) {
  if (sizes.size() == 1) return {"cells", std::to_string(sizes.begin()->first), "packet_size"};
  std::vector<std::string> pairs;
  for (const auto& [flits, share] : sizes) pairs.push_back(fmt::format("[{}, {}]", flits, share));
  return {"cells", fmt::format("[{}]", fmt::join(pairs, ", ")), "packet_size and packet_size_rate"};
}

TomlLine load_line(const Configuration& configuration, double mean_flits) {
  const bool in_flits = configuration.flag("injection_rate_uses_flits");
  const std::optional<double> rate = as_number(configuration.of_first_class("injection_rate"));
  const double most = in_flits ? mean_flits : 1;
  if (!rate || *rate <= 0 || *rate > most)
    configuration.reject("injection_rate", fmt::format("expected a number above 0 and at most {:g}", most));
  const double load = in_flits ? *rate : *rate * mean_flits;
  if (load > 1)
    return {"load", "1",
            fmt::format("injection_rate asks for {:g} flits a cycle, and a link carries 1", load)};
  return {"load", fmt::format("{:.12g}", load),
          in_flits ? "injection_rate" : fmt::format("in flits: injection_rate is {:g} packets", *rate)};
}

}  // namespace

bool has_only_single_flits(const Configuration& configuration) {
  return packet_sizes(configuration).rbegin()->first == 1;
}

Table traffic_table(const Configuration& configuration, std::int64_t ends) {
  const std::map<std::int64_t, double> sizes = packet_sizes(configuration);
  double mean_flits = 0;
  for (const auto& [flits, share] : sizes) mean_flits += static_cast<double>(flits) * share;
  return {load_line(configuration, mean_flits), cells_line(sizes), destinations_line(configuration, ends)};
}

}  // namespace switchbench::testbench::booksim
