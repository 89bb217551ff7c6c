#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace switchbench::calibration {

/// A scenario's settings by key. Beside the program's own keys there are:
/// - `share`: traffic.load as a share of the predicted saturation;
/// - `KEY@METRIC`: the largest whole value of KEY at which the refined METRIC is at least this;
/// - `copies`: about how many the run may simulate.
using Point = std::map<std::string, std::string>;

/// One line of a grid file: the values of each key, to be taken in every combination.
using Block = std::map<std::string, std::vector<std::string>>;

/// The blocks of one fabric kind. A line "[KIND] KEY=VALUES..." starts a kind, with settings for the lines
/// after it, which are "KEY=VALUE,VALUE...". Throws InputError.
[[nodiscard]] std::vector<Block> read_blocks(const std::filesystem::path& file, const std::string& kind);

/// Every combination, once, with a seed of its own.
[[nodiscard]] std::vector<Point> grid_points(const std::vector<Block>& blocks);

/// Points drawn from between the blocks' values. A key stays whole if all its values are written so.
[[nodiscard]] std::vector<Point> random_points(const std::vector<Block>& blocks, std::size_t count,
                                               std::uint64_t seed);

/// "KEY=VALUE KEY=VALUE ...".
[[nodiscard]] std::string to_text(const Point& point);

/// The same on every machine.
[[nodiscard]] std::uint64_t hash_of(const std::string& text);

}  // namespace switchbench::calibration
