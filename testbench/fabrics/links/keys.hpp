#pragma once

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

inline constexpr std::int64_t most_cells = 16'777'216;

/// The keys of lines, classes and flow control.
[[nodiscard]] std::vector<Key> link_keys();

/// Reads the lines into `config` if `kind` has them, and turns sizes in bytes into cells. Returns the clock
/// period, in ns, at which a slot of `cycles` is a cell's time on the line.
std::optional<double> read_lines(Scenario& scenario, const FabricKind& kind, Cycles cycles,
                                 models::FabricConfig& config);

/// Reads the classes into `config` if `kind` has them.
void read_classes(Scenario& scenario, const FabricKind& kind, models::FabricConfig& config);

/// How packets are cut and timed on those links.
[[nodiscard]] analytic::services::Framing framing_of(const models::FabricConfig& config,
                                                     const models::LinkConfig& links);

/// A time on a link: to the tick with lines, and otherwise rounded up to whole slots.
[[nodiscard]] Ticks link_ticks(const models::FabricConfig& config, double ns);

/// Whether every class has flow control.
[[nodiscard]] inline bool all_controlled(const models::Classes& classes) {
  return classes.lossless + 1 == 1U << classes.count;
}

/// Links without delay or flow control if the scenario gives none. Marks the lossless classes in `config`.
/// A network's node has a `port_delay` for each input.
[[nodiscard]] models::LinkConfig read_links(Scenario& scenario, const FabricKind& kind, std::uint32_t largest,
                                            models::FabricConfig& config, std::vector<Slots> port_delay = {});

}  // namespace switchbench::testbench
