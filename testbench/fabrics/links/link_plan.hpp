#pragma once

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The links in front of a design, and what they promise.
struct LinkPlan {
  /// `largest` is the size of the traffic's longest packet. Refuses one that no buffer could hold.
  LinkPlan(Scenario& scenario, const Design& design, const models::FabricConfig& fabric,
           const models::LinkConfig& given, std::uint32_t largest);

  /// `design`'s fabric, behind the links.
  [[nodiscard]] std::unique_ptr<models::LinkedFabric> build(const char* name, Design& design,
                                                            const models::FabricConfig& fabric,
                                                            Instruments& instruments);

  /// What is built. Changing it does not change what is promised.
  models::LinkConfig config;
  analytic::services::Switch promised;
  bool enough_headroom = true;
  bool drops_at_inputs = false;  ///< For want of room of any kind.
  std::uint32_t max_frame;       ///< For which the headroom is sized.
  /// Known once it has been built, in this process or another.
  std::optional<Cycles> core_pipeline;
};

}  // namespace switchbench::testbench
