#pragma once

#include <string>

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The least headroom with which no paused class can lose, and runs that show it.
struct HeadroomAnswer {
  /// The answer for the inputs of one line rate.
  struct Ports {
    Port count = 0;
    double gbps = 0;             ///< 0 where packets are cells.
    std::uint32_t headroom = 0;  ///< For packets of any size up to the largest.
    std::uint32_t for_own_sizes = 0;
    std::uint32_t worst_bytes = 0;
    /// The parts of the time that a pause takes, by their names in the JSON: in ns, or without lines in
    /// slots.
    std::vector<std::pair<const char*, double>> loop = {};
    double allowed_response_ns = 0;  ///< By IEEE 802.3; 0 if it gives none, or the scenario has its own.
    std::uint32_t with_allowed_response = 0;
    std::uint32_t losing = 0;  ///< The largest headroom with which the worst case loses in simulation.
    bool shown = false;        ///< It lost with some headroom, and not with this one.
  };

  std::vector<Ports> speeds;     ///< The fastest first.
  std::uint32_t cell_bytes = 0;  ///< 0 where packets are cells.
  std::uint32_t largest = 0;     ///< In bytes, or without lines in cells.
  std::uint32_t largest_cells = 0;
  bool has_response = false;
  std::uint64_t link_delay = 0;
  std::uint64_t reserved = 0;  ///< Cells, over all the inputs and lossless classes.

  [[nodiscard]] bool is_shown() const;
};

/// Throws InputError if the scenario has no class with pause.
[[nodiscard]] HeadroomAnswer size_headroom(Scenario scenario, const std::vector<FabricKind>& kinds);

[[nodiscard]] std::string to_text(const HeadroomAnswer& answer);
[[nodiscard]] std::string to_json(const HeadroomAnswer& answer);

}  // namespace switchbench::testbench
