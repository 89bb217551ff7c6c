#include "common/catalog.hpp"

#include <algorithm>

#include "toml/words.hpp"

namespace switchbench::testbench {

namespace {

class WithBlocks final : public Design {
 public:
  WithBlocks(std::unique_ptr<Design> design, models::blocks::Replacements blocks)
      : design_(std::move(design)), blocks_(std::move(blocks)) {}

  /// Blocks of the user's own may serve in any order.
  [[nodiscard]] Contract contract() const override {
    Contract contract = design_->contract();
    contract.order = Order::none;
    return contract;
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    std::unique_ptr<models::Fabric> fabric = design_->build(name, instruments);
    if (!blocks_.all_used())
      throw models::ConfigError("fabric.kind",
                                "as configured, this fabric has no block that yours could replace");
    return fabric;
  }

 private:
  std::unique_ptr<Design> design_;
  models::blocks::Replacements blocks_;
};

}  // namespace

std::vector<FabricKind> all_kinds(const std::vector<FabricKind>& own_kinds) {
  std::vector<FabricKind> kinds = own_kinds;
  for (const FabricKind& built_in : built_in_kinds()) {
    const auto replaces = [&](const FabricKind& own) { return own.name == built_in.name; };
    if (std::none_of(own_kinds.begin(), own_kinds.end(), replaces)) kinds.push_back(built_in);
  }
  return kinds;
}

const FabricKind& read_kind(Scenario& scenario, const std::vector<FabricKind>& kinds) {
  std::vector<std::string> names;
  for (const FabricKind& kind : kinds) names.push_back(kind.name);
  if (!scenario.has("fabric.kind"))
    scenario.reject("fabric.kind", "this key is required: " + alternatives(names));
  const std::string name = scenario.choice("fabric.kind", names);
  return *std::find_if(kinds.begin(), kinds.end(), [&](const FabricKind& kind) { return kind.name == name; });
}

FabricKind with_blocks(const std::string& kind, const models::blocks::Replacements& blocks) {
  for (FabricKind built_in : built_in_kinds()) {
    if (built_in.name != kind || !built_in.configure) continue;
    built_in.configure = [blocks, configure = built_in.configure](Scenario& scenario,
                                                                  models::FabricConfig config) {
      config.blocks = blocks;
      return std::make_unique<WithBlocks>(configure(scenario, config), blocks);
    };
    return built_in;
  }
  throw models::ConfigError("fabric.kind", "there is no built-in switch " + kind);
}

}  // namespace switchbench::testbench
