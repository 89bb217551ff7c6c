#pragma once

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// Any slotted design, behind links.
class LinkedDesign final : public Design {
 public:
  /// Refuses a core that cannot have links, and a packet that no buffer could hold.
  LinkedDesign(Scenario& scenario, std::unique_ptr<Design> core, const models::FabricConfig& config,
               const models::LinkConfig& links, std::optional<std::uint32_t> largest_bytes);

  [[nodiscard]] Contract contract() const override;
  [[nodiscard]] Theory predict(const Traffic& traffic) const override;
  /// The core's, unless `promised` has its laws.
  [[nodiscard]] std::vector<analytic::Architecture> architecture() const override;
  [[nodiscard]] std::string version() const override { return core_->version(); }
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override;

  [[nodiscard]] const analytic::services::Switch& promised() const { return promised_; }

  /// What is built. Changing it does not change what is promised.
  models::LinkConfig links;
  /// Known once it has been built, in this process or another.
  std::optional<Cycles> core_pipeline;

 private:
  [[nodiscard]] bool all_controlled() const {
    return config_.classes.lossless + 1 == 1U << config_.classes.count;
  }
  void promise_core(const analytic::Architecture& core);
  void predict_credits(Theory& theory, const Traffic& traffic) const;

  std::unique_ptr<Design> core_;
  models::FabricConfig config_;
  analytic::services::Switch promised_;
  bool own_laws_ = false;
  bool enough_headroom_ = true;
};

/// Theory for flows, and for packets in bytes: what the outputs can carry, and an incast's peak and end.
/// `stages` are the fabric's, if its laws are those of cells.
[[nodiscard]] Theory predict_by_loads(const Traffic& traffic,
                                      const std::vector<analytic::Architecture>& stages,
                                      bool overload_is_unstable);

}  // namespace switchbench::testbench
