#pragma once

#include <string>

#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The least headroom with which no paused class can lose, and a run that shows it.
struct HeadroomAnswer {
  std::uint32_t headroom = 0;  ///< For packets of any size up to the scenario's largest.
  std::uint32_t for_own_sizes = 0;
  std::uint32_t cell_bytes = 0;  ///< 0 where packets are cells.
  std::uint32_t worst_bytes = 0;
  std::uint32_t largest_bytes = 0;
  std::uint64_t link_delay = 0;
  std::uint64_t reserved = 0;  ///< Cells, over all the inputs and lossless classes.
  std::uint32_t losing = 0;    ///< The largest headroom with which the worst sequence that was found loses.
  bool shown = false;          ///< It lost with that in simulation, and not with `headroom`.
};

/// Throws InputError if the scenario has no class with pause.
[[nodiscard]] HeadroomAnswer size_headroom(Scenario scenario, const std::vector<FabricKind>& kinds);

[[nodiscard]] std::string to_text(const HeadroomAnswer& answer);
[[nodiscard]] std::string to_json(const HeadroomAnswer& answer);

}  // namespace switchbench::testbench
