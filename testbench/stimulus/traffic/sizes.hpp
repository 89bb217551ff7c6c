#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench {

/// Sizes, by the points of their cumulative distribution.
class SizeDistribution {
 public:
  struct Point {
    double size;
    double share;  ///< Of this size or less.
  };

  /// `between` spreads each step evenly over the sizes from the point before; otherwise only the points
  /// occur.
  SizeDistribution(std::vector<Point> points, bool between) : points_(std::move(points)), between_(between) {}

  /// A whole size, 1 at least, for a `share` from 0 to below 1.
  [[nodiscard]] std::uint64_t quantile(double share) const;
  [[nodiscard]] double largest() const { return points_.back().size; }
  [[nodiscard]] double mean() const;
  /// Sizes with their shares. A step that spans more than `most` sizes is stood for by that many.
  [[nodiscard]] std::vector<std::pair<std::uint64_t, double>> shares(std::uint64_t most) const;

 private:
  std::vector<Point> points_;
  bool between_;
};

inline constexpr double largest_flow = 1e13;

/// The keys that describe some flows.
struct FlowKeys {
  const char* size;
  const char* unit;
  const char* scale;
  const char* traffic_class;
};
inline constexpr FlowKeys workload_keys{"traffic.flow_size", "traffic.flow_unit", "traffic.flow_scale",
                                        "traffic.flow_class"};
inline constexpr FlowKeys background_keys{"traffic.background_size", "traffic.background_unit",
                                          "traffic.background_scale", "traffic.background_class"};
/// Those that may name a distribution's file.
inline constexpr std::array<const char*, 3> distribution_keys = {"traffic.bytes", workload_keys.size,
                                                                 background_keys.size};

/// These read a number, a list of [size, share], or a file with a cumulative distribution. `notes` says how a
/// file was read.
[[nodiscard]] SizeDistribution read_packet_sizes(Scenario& scenario, std::vector<std::string>& notes);
/// In bytes if the `traffic` has them, and otherwise in cells. The caller applies `scale`.
[[nodiscard]] SizeDistribution read_flow_sizes(Scenario& scenario, const FlowKeys& keys,
                                               const Traffic& traffic, double scale,
                                               std::vector<std::string>& notes);

/// The cells or bytes of a flow in one `unit`, as `size_unit` gives it; nothing if the switch cannot tell.
[[nodiscard]] std::optional<double> worth_of(const std::string& unit, const Traffic& traffic);

/// The file that `key` names, if it does not give sizes itself.
[[nodiscard]] std::optional<std::filesystem::path> distribution_path(const Scenario& scenario,
                                                                     const std::string& key);

/// Whether the file that `key` names states a unit by which its numbers must be multiplied. Throws InputError
/// if they cannot be.
[[nodiscard]] bool converts_distribution(Scenario scenario, const std::string& key);

/// Throws InputError unless a size that may be in bytes says so plainly, or is a plain count.
void refuse_ambiguous_bytes(const Scenario& scenario, const std::string& key, const std::string& text);

/// Refuses shares that do not sum to 1.
void require_whole(const Scenario& scenario, const std::string& key, double sum);

}  // namespace switchbench::testbench
