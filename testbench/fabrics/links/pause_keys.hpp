#pragma once

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The headroom that an input needs if no sequence of packets is to lose any.
struct PortHeadroom {
  analytic::services::PauseLoop loop;
  analytic::services::Headroom least;
};

/// The largest packet that a link might carry: `fabric.max_frame`, or else the traffic's `largest`.
[[nodiscard]] std::uint32_t read_max_frame(Scenario& scenario, const models::FabricConfig& config,
                                           std::uint32_t largest);

/// Every size up to `largest`: in bytes, or without lines in cells.
[[nodiscard]] std::vector<std::uint32_t> possible_sizes(const analytic::services::Framing& framing,
                                                        std::uint32_t largest);

/// By input, for packets of any size up to `max_frame`.
[[nodiscard]] std::vector<PortHeadroom> least_headrooms(const models::FabricConfig& config,
                                                        const models::LinkConfig& links,
                                                        std::uint32_t max_frame);

/// What all the paused classes of all the inputs would hold in their headroom, were it not shared.
[[nodiscard]] std::uint64_t total_headroom(const models::FabricConfig& config,
                                           const models::LinkConfig& links);

/// Reads the keys of pause into `links`, which has its delay. Returns the cells that a memory must set aside.
[[nodiscard]] std::uint64_t read_pause(Scenario& scenario, const models::FabricConfig& config,
                                       std::uint32_t largest, models::LinkConfig& links);

}  // namespace switchbench::testbench
