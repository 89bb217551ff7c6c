#include "calibration/grid.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <random>
#include <set>
#include <sstream>

#include <fmt/core.h>

#include <switchbench/testbench/scenario.hpp>

#include "files/text_file.hpp"

namespace switchbench::calibration {
namespace {

void add_axes(Block& block, std::istream& words, const std::string& place) {
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || equals + 1 == word.size())
      throw testbench::InputError(fmt::format("{}: expected KEY=VALUE,VALUE..., not {}", place, word));
    std::vector<std::string>& values = block[word.substr(0, equals)] = {};
    std::istringstream list(word.substr(equals + 1));
    for (std::string value; std::getline(list, value, ',');) values.push_back(value);
  }
}

Point seeded(Point point) {
  point.emplace("run.seed", std::to_string(hash_of(to_text(point)) % 1'000'000'000));
  return point;
}

/// Picks a gap between neighbouring values, then a place in it, so draws are dense where the grid is.
std::string draw(const std::vector<std::string>& values, std::mt19937_64& random) {
  if (values.size() == 1 || std::isdigit(static_cast<unsigned char>(values[0][0])) == 0)
    return values[random() % values.size()];
  const std::size_t gap = random() % (values.size() - 1);
  const double from = std::stod(values[gap]);
  const double place = std::ldexp(static_cast<double>(random() >> 11U), -53);
  const double value = from * std::pow(std::stod(values[gap + 1]) / from, place);
  const bool whole = std::all_of(values.begin(), values.end(), [](const std::string& text) {
    return text.find_first_not_of("0123456789") == std::string::npos;
  });
  return whole ? std::to_string(std::lround(value)) : fmt::format("{:.3g}", value);
}

}  // namespace

std::vector<Block> read_blocks(const std::filesystem::path& file, const std::string& kind) {
  std::istringstream lines(testbench::read_text_file(file, 1U << 20U));
  std::vector<Block> blocks;
  Block common;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::string place = fmt::format("{}:{}", file.string(), ++number);
    if (line.empty() || line[0] == '#') continue;
    std::istringstream words(line);
    if (line[0] == '[') {
      std::string name;
      words >> name;
      common = {{"fabric.kind", {name.substr(1, name.size() - 2)}}};
      add_axes(common, words, place);
    } else if (common.empty()) {
      throw testbench::InputError(place + ": expected [KIND] first");
    } else if (common.at("fabric.kind")[0] == kind) {
      add_axes(blocks.emplace_back(common), words, place);
    }
  }
  return blocks;
}

std::vector<Point> grid_points(const std::vector<Block>& blocks) {
  std::vector<Point> points;
  std::set<Point> seen;
  for (const Block& block : blocks) {
    std::size_t combinations = 1;
    for (const auto& axis : block) combinations *= axis.second.size();
    for (std::size_t index = 0; index < combinations; ++index) {
      Point point;
      std::size_t rest = index;
      for (const auto& [key, values] : block) {
        point[key] = values[rest % values.size()];
        rest /= values.size();
      }
      if (seen.insert(point).second) points.push_back(seeded(point));
    }
  }
  return points;
}

std::vector<Point> random_points(const std::vector<Block>& blocks, std::size_t count, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<Point> points;
  for (std::size_t index = 0; index < count && !blocks.empty(); ++index) {
    Point point;
    for (const auto& [key, values] : blocks[index % blocks.size()]) point[key] = draw(values, random);
    point["run.seed"] = std::to_string(random() % 1'000'000'000);
    points.push_back(point);
  }
  return points;
}

std::string to_text(const Point& point) {
  std::string text;
  for (const auto& [key, value] : point) text += fmt::format("{}{}={}", text.empty() ? "" : " ", key, value);
  return text;
}

std::uint64_t hash_of(const std::string& text) {
  std::uint64_t hash = 0xcbf29ce484222325;  // FNV-1a
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return hash;
}

}  // namespace switchbench::calibration
