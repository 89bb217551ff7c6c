#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include <fmt/core.h>
#include <fmt/format.h>

#include <switchbench/tlm/units.hpp>

#include "booksim/tables.hpp"
#include "booksim/values.hpp"

namespace switchbench::testbench::booksim {
namespace {

/// How much a source sends to a destination, on any scale.
using Weight = std::function<double(std::int64_t source, std::int64_t destination)>;

std::string matrix_text(const Weight& weight, std::int64_t ends) {
  std::string text = "[\n";
  for (std::int64_t source = 0; source < ends; ++source) {
    std::vector<double> row;
    for (std::int64_t destination = 0; destination < ends; ++destination)
      row.push_back(weight(source, destination));
    const double total = std::accumulate(row.begin(), row.end(), 0.0);
    for (double& share : row) share /= total;
    text += fmt::format("  [{:.9g}],\n", fmt::join(row, ","));
  }
  return text + "]";
}

/// Tornado and neighbor add a step to each digit of the source's number.
Weight digit_shift(const Configuration& configuration, const Call& pattern, std::int64_t ends) {
  const auto parameter = [&](std::size_t place, const char* key) {
    return place < pattern.arguments.size()
               ? configuration.integer_in("traffic", pattern.arguments[place], {1, ends})
               : configuration.integer(key, {1, ends});
  };
  const std::int64_t base = parameter(0, "k") * parameter(2, "xr");
  const std::int64_t digits = parameter(1, "n");
  std::int64_t covered = 1;
  for (std::int64_t digit = 0; digit < digits && covered <= ends; ++digit) covered *= base;
  if (covered != ends)
    configuration.reject("traffic", fmt::format("it needs {}^{} ends, not {}", base, digits, ends));
  const std::int64_t step = pattern.name == "tornado" ? (base + 1) / 2 - 1 : 1;
  return [=](std::int64_t source, std::int64_t destination) {
    for (std::int64_t unit = 1; unit < ends; unit *= base)
      if ((source / unit + step) % base != destination / unit % base) return 0.0;
    return 1.0;
  };
}

/// Hotspot sends only to the ends that it lists, and background to all the others.
Weight listed_ends(const Configuration& configuration, const Call& pattern, std::int64_t ends) {
  if (pattern.arguments.empty())
    configuration.reject("traffic", fmt::format("name its ends, as in {}({{{{0,1}}}})", pattern.name));
  const std::vector<std::string> listed = items_of(pattern.arguments[0]);
  std::vector<std::string> rates = items_of(pattern.arguments.size() > 1 ? pattern.arguments[1] : "1");
  rates.resize(listed.size(), std::string(rates.back()));
  const bool hot = pattern.name == "hotspot";
  std::vector<double> weights(static_cast<std::size_t>(ends), hot ? 0 : 1);
  for (std::size_t i = 0; i < listed.size(); ++i) {
    double& weight =
        weights[static_cast<std::size_t>(configuration.integer_in("traffic", listed[i], {0, ends - 1}))];
    weight =
        hot ? weight + static_cast<double>(configuration.integer_in("traffic", rates[i], {1, 1'000'000'000}))
            : 0;
  }
  if (*std::max_element(weights.begin(), weights.end()) == 0)
    configuration.reject("traffic", "it leaves no end to send to");
  return [weights](std::int64_t, std::int64_t destination) {
    return weights[static_cast<std::size_t>(destination)];
  };
}

Weight pattern_weight(const Configuration& configuration, const Call& pattern, std::int64_t ends) {
  if (pattern.name == "tornado" || pattern.name == "neighbor")
    return digit_shift(configuration, pattern, ends);
  if (pattern.name == "hotspot" || pattern.name == "background")
    return listed_ends(configuration, pattern, ends);
  if (pattern.name == "asymmetric") {
    return [half = ends / 2](std::int64_t source, std::int64_t destination) {
      return destination < 2 * half && destination % half == source % half ? 1.0 : 0.0;
    };
  }
  if (pattern.name == "bad_dragon" && pattern.arguments.empty() &&
      configuration.text("topology") == "dragonflynew") {
    const std::int64_t k = configuration.integer("k", {1, ends});
    return [group = 2 * k * k, ends](std::int64_t source, std::int64_t destination) {
      return destination / group == (source + group) % ends / group ? 1.0 : 0.0;
    };
  }
  if (pattern.name == "randperm") {
    configuration.reject("traffic",
                         "we cannot draw the permutation that BookSim would; for one of ours, convert with "
                         "traffic=uniform and set traffic.destinations = \"permutation\"");
  }
  configuration.reject("traffic",
                       "only uniform, bitcomp, bitrev, shuffle, transpose, diagonal, tornado, neighbor, "
                       "hotspot, background, asymmetric, or bad_dragon on a dragonfly can be converted");
}

}  // namespace

TomlLine destinations_line(const Configuration& configuration, std::int64_t ends) {
  const Call pattern = as_call(configuration.of_first_class("traffic"));
  if (pattern.name == "uniform") return {"destinations", in_quotes("uniform"), "an end may send to itself"};
  if (pattern.name == "diagonal") return {"destinations", in_quotes("diagonal"), ""};
  const std::map<std::string, std::string> by_bits = {{"bitcomp", "bit-complement"},
                                                      {"bitrev", "bit-reverse"},
                                                      {"shuffle", "shuffle"},
                                                      {"transpose", "transpose"}};
  if (const auto found = by_bits.find(pattern.name); found != by_bits.end()) {
    const std::int64_t base = pattern.name == "transpose" ? 4 : 2;
    std::int64_t power = 1;
    while (power < ends) power *= base;
    if (power != ends)
      configuration.reject(
          "traffic", fmt::format("it needs a number of ends that is a power of {}, not {}", base, ends));
    return {"destinations", in_quotes(found->second), ""};
  }
  const Weight weight = pattern_weight(configuration, pattern, ends);
  if (ends > max_ports) {
    configuration.reject(
        "traffic",
        fmt::format("it becomes a matrix, which is too large for {} ends; {} is the most", ends, max_ports));
  }
  return {"destinations", matrix_text(weight, ends),
          fmt::format("traffic = {}, with a row for each source", pattern.name)};
}

}  // namespace switchbench::testbench::booksim
