#pragma once

#include <switchbench/models/copy_network.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/configuration.hpp"

namespace switchbench::testbench {

/// The design of a copy network, for a switch that has one as its first stage.
class CopyStageDesign : public Design {
 public:
  [[nodiscard]] virtual std::unique_ptr<models::CopyNetwork> build_stage(const char* name,
                                                                         Instruments& instruments) = 0;
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) final {
    return build_stage(name, instruments);
  }
};

std::unique_ptr<CopyStageDesign> configure_copy_stage(const Section& section,
                                                      const models::FabricConfig& config);

}  // namespace switchbench::testbench
