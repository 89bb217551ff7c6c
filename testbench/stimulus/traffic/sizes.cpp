#include "traffic/sizes.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "keys/quantity.hpp"
#include "traffic/distribution_file.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

using Points = std::vector<SizeDistribution::Point>;

constexpr double largest_packet = 65'535;

/// Replaces a size such as "64 kB" by its bytes.
void take_bytes(const Scenario& scenario, const std::string& key, bool in_bytes, Value& size) {
  const auto* text = std::get_if<std::string>(&size.data);
  if (text == nullptr || !is_quantity(*text)) return;
  if (in_bytes) refuse_ambiguous_bytes(scenario, key, *text);
  const std::optional<double> bytes = measure(*text, Dimension::bytes);
  if (!bytes) return;
  if (!in_bytes)
    scenario.reject(key,
                    "this switch counts cells, so give a plain number of them; only a shared-memory or "
                    "output-buffered switch with fabric.port_gbps and fabric.cell_bytes counts bytes");
  size = {std::ceil(*bytes)};
}

SizeDistribution read_list(Scenario& scenario, const std::string& key, bool in_bytes, double most) {
  Scenario::Entry entry = scenario.entries().at(key);
  auto& list = std::get<Value::List>(entry.value.data);
  for (Value& item : list) {
    auto* row = std::get_if<Value::List>(&item.data);
    if (row == nullptr || row->size() != 2) continue;  // for `matrix` to refuse
    take_bytes(scenario, key, in_bytes, row->front());
    const auto* text = std::get_if<std::string>(&row->back().data);
    if (const std::optional<double> share = text != nullptr ? measure(*text, Dimension::share) : std::nullopt)
      row->back() = {*share};
  }
  scenario.set(key, entry);
  Scenario::Matrix rows = scenario.matrix(key, list.size(), 2, {0, most});
  std::sort(rows.begin(), rows.end());
  Points points;
  double sum = 0;
  for (const std::vector<double>& row : rows) {
    if (row[0] < 1 || row[0] != std::floor(row[0]))
      scenario.reject(key, fmt::format("a size is a whole number from 1, not {:g}", row[0]));
    if (row[1] > 0) points.push_back({row[0], sum += row[1]});
  }
  require_whole(scenario, key, sum);
  return {std::move(points), false};
}

/// Sizes that the scenario gives itself.
SizeDistribution read_written(Scenario& scenario, const std::string& key, bool in_bytes, double most) {
  scenario.value(key);
  if (scenario.is_list(key)) return read_list(scenario, key, in_bytes, most);
  Scenario::Entry entry = scenario.entries().at(key);
  take_bytes(scenario, key, in_bytes, entry.value);
  scenario.set(key, entry);
  return {{{static_cast<double>(scenario.integer(key, {1, static_cast<std::int64_t>(most)})), 1}}, false};
}

/// Leaves the absolute path in the scenario, so that the resolved one runs from anywhere.
DistributionFile read_file(Scenario& scenario, const std::string& key, const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error))
    scenario.reject(key, "this is no size, and there is no file " + path.string());
  Scenario::Entry entry = scenario.entries().at(key);
  entry.value = {std::filesystem::absolute(path).string()};
  scenario.set(key, entry);
  scenario.value(key);
  return read_distribution(path);
}

/// How a file's numbers become the switch's cells or bytes.
struct Conversion {
  double factor = 1;
  std::string words;  ///< Such as "kB of 1000 bytes".
};

Conversion conversion_of(const std::string& unit, double factor) {
  return {factor, factor == 1 ? unit : fmt::format("{} of {:.15g} bytes", unit, factor)};
}

/// `scale` may be the user's own conversion of the file's `unit`, which must not then be converted twice.
Conversion convert_flows(Scenario& scenario, const FlowKeys& keys, const std::string& unit,
                         const Traffic& traffic, double scale) {
  const std::string own = traffic.bytes.empty() ? "cells" : "bytes";
  if (scenario.has(keys.unit)) {
    const auto* word = std::get_if<std::string>(&scenario.value(keys.unit).data);
    const std::string given = word != nullptr ? size_unit(*word) : "";
    if (const std::optional<double> worth = worth_of(given, traffic)) return conversion_of(given, *worth);
    scenario.reject(keys.unit, traffic.bytes.empty()
                                   ? "this switch counts cells, so expected cells or packets"
                                   : "expected packets, cells, bytes, or a unit such as kB or KiB");
  }
  if (unit.empty()) return {1, own + " (assumed)"};
  const std::optional<double> worth = worth_of(unit, traffic);
  if (worth && (*worth == 1 || scale == 1)) return conversion_of(unit, *worth);
  if (scale == 1) {
    scenario.reject(
        keys.size,
        fmt::format("the file's sizes are in \"{0}\", and this switch counts {1}; set {2} to the {1} "
                    "in one of those, or {3} = \"{1}\" if they are the same",
                    unit, own, keys.scale, keys.unit));
  }
  constexpr double least_packet = 40;  // bytes
  const bool counts = unit == "packets" || unit == "cells";
  if (!worth || (counts ? scale >= least_packet : std::abs(scale / *worth - 1) < 0.05))
    return {1, fmt::format("{}, which {} converts", unit, keys.scale)};
  scenario.reject(keys.scale,
                  fmt::format("the file's sizes are in {0}, which this factor may or may not convert; set "
                              "{1} = \"bytes\" if it does, and {1} = \"{0}\" if not",
                              unit, keys.unit));
}

SizeDistribution converted(const DistributionFile& file, const std::filesystem::path& path, double factor,
                           double most) {
  Points points = file.points;
  for (SizeDistribution::Point& point : points) {
    point.size *= factor;
    // Sizes are rounded up, and 2.007 kB is a hair above 2007 bytes in binary.
    if (std::abs(point.size - std::round(point.size)) < 1e-15 * point.size)
      point.size = std::round(point.size);
  }
  if (points.back().size > most)
    throw InputError(
        fmt::format("{}: expected sizes up to {:g}, not {:g}", path.string(), most, points.back().size));
  return {std::move(points), !file.has_mean};
}

std::string reading_of(const DistributionFile& file, const std::filesystem::path& path,
                       const Conversion& conversion, double mean, const char* unit) {
  return fmt::format(
      "{}: Read as {} points of a cumulative distribution, {}. Sizes are in {}, with {} between the points. "
      "The mean is {:.{}f} {}.",
      path.filename().string(), file.points.size(), file.layout, conversion.words,
      file.has_mean ? "none" : "every size", mean, mean < 1000 ? 1 : 0, unit);
}

}  // namespace

std::optional<double> worth_of(const std::string& unit, const Traffic& traffic) {
  if (traffic.bytes.empty()) return unit == "packets" || unit == "cells" ? std::optional(1.0) : std::nullopt;
  if (unit == "packets") return traffic.bytes.back().first;
  if (unit == "cells") return traffic.framing.cell_bytes;
  return size_unit(unit).empty() ? std::nullopt : measure("1" + unit, Dimension::bytes);
}

void refuse_ambiguous_bytes(const Scenario& scenario, const std::string& key, const std::string& text) {
  const std::string advice = how_to_write(text, Dimension::bytes);
  if (!advice.empty()) scenario.reject(key, fmt::format("\"{}\" is ambiguous{}", text, advice));
}

void require_whole(const Scenario& scenario, const std::string& key, double sum) {
  if (std::abs(sum - 1) > 1e-6) scenario.reject(key, fmt::format("the shares sum to {:.9g}, not 1", sum));
}

std::uint64_t SizeDistribution::quantile(double share) const {
  const auto above = std::partition_point(points_.begin(), points_.end() - 1,
                                          [&](const Point& point) { return point.share <= share; });
  double size = above->size;
  if (between_ && above != points_.begin() && above->share > share) {
    const Point& below = *(above - 1);
    size -= (above->size - below.size) * (above->share - share) / (above->share - below.share);
  }
  return static_cast<std::uint64_t>(std::max(std::ceil(size), 1.0));
}

double SizeDistribution::mean() const {
  double sum = 0;
  for (const auto& [size, share] : shares(64)) sum += share * static_cast<double>(size);
  return sum;
}

std::vector<std::pair<std::uint64_t, double>> SizeDistribution::shares(std::uint64_t most) const {
  std::vector<std::pair<std::uint64_t, double>> all;
  Point below{points_.front().size, 0};
  for (const Point& point : points_) {
    const double parts =
        between_ ? std::clamp(std::ceil(point.size - below.size), 1.0, static_cast<double>(most)) : 1;
    const double share = (point.share - below.share) / parts;
    for (double part = 0.5; share > 0 && part < parts; ++part)
      all.emplace_back(quantile(below.share + part * share), share);
    below = point;
  }
  return all;
}

std::optional<std::filesystem::path> distribution_path(const Scenario& scenario, const std::string& key) {
  const auto* text =
      scenario.has(key) ? std::get_if<std::string>(&scenario.entries().at(key).value.data) : nullptr;
  if (text == nullptr || measure(*text, Dimension::bytes)) return std::nullopt;
  const std::filesystem::path path = files_named(scenario, key).front();
  std::error_code error;
  return is_quantity(*text) && !std::filesystem::exists(path, error) ? std::nullopt : std::optional(path);
}

bool converts_distribution(Scenario scenario, const std::string& key) {
  const std::optional<std::filesystem::path> path = distribution_path(scenario, key);
  std::error_code error;
  if (!path || !std::filesystem::is_regular_file(*path, error)) return false;
  const std::string unit = read_distribution(*path).unit;
  if (key == "traffic.bytes") return !unit.empty() && unit != "bytes";
  Traffic traffic;
  if (scenario.has("fabric.cell_bytes")) {
    // Any sizes above a byte tell whether the factor is 1.
    traffic.framing.cell_bytes = traffic.framing.least_bytes;
    traffic.bytes = {{traffic.framing.least_bytes, 1}};
  }
  return convert_flows(scenario, workload_keys, unit, traffic,
                       scenario.number(workload_keys.scale, {0, 1e6}, 1.0))
             .factor != 1;
}

SizeDistribution read_packet_sizes(Scenario& scenario, std::vector<std::string>& notes) {
  const std::string key = "traffic.bytes";
  const std::optional<std::filesystem::path> path = distribution_path(scenario, key);
  if (!path) return read_written(scenario, key, true, largest_packet);
  const DistributionFile file = read_file(scenario, key, *path);
  const std::optional<double> bytes =
      size_unit(file.unit).empty() ? std::nullopt : measure("1" + file.unit, Dimension::bytes);
  if (!bytes && !file.unit.empty())
    scenario.reject(
        key,
        fmt::format("the file's sizes are in \"{}\"; give them in bytes, under the name \"size (bytes)\"",
                    file.unit));
  const Conversion conversion = bytes ? conversion_of(file.unit, *bytes) : Conversion{1, "bytes (assumed)"};
  SizeDistribution sizes = converted(file, *path, conversion.factor, largest_packet);
  notes.push_back(reading_of(file, *path, conversion, sizes.mean(), "bytes"));
  return sizes;
}

SizeDistribution read_flow_sizes(Scenario& scenario, const FlowKeys& keys, const Traffic& traffic,
                                 double scale, std::vector<std::string>& notes) {
  const std::string key = keys.size;
  const bool in_bytes = !traffic.bytes.empty();
  const std::optional<std::filesystem::path> path = distribution_path(scenario, key);
  if (!path) return read_written(scenario, key, in_bytes, largest_flow);
  const DistributionFile file = read_file(scenario, key, *path);
  const Conversion conversion = convert_flows(scenario, keys, file.unit, traffic, scale);
  SizeDistribution sizes = converted(file, *path, conversion.factor, largest_flow);
  notes.push_back(reading_of(file, *path, conversion, scale * sizes.mean(), in_bytes ? "bytes" : "cells"));
  if (scale != 1) {
    notes.back() += fmt::format(" That includes {}.", keys.scale);
  } else if (in_bytes && file.unit.empty() && !scenario.has(keys.unit)) {
    notes.back() += fmt::format(
        " If the file counts packets, as the DCTCP files of pFabric and Homa do, set {} = \"packets\".",
        keys.unit);
  }
  return sizes;
}

}  // namespace switchbench::testbench
