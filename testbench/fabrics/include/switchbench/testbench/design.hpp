#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/analytic/architecture.hpp>
#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench {

/// A fabric as a scenario configures it: the one place where its model and its theory are both named.
class Design {
 public:
  virtual ~Design() = default;

  [[nodiscard]] virtual Contract contract() const { return {}; }

  [[nodiscard]] virtual Theory predict(const Traffic& /*traffic*/) const { return {}; }

  /// The laws that it keeps in every slot: none, those of its one stage, or those before and after its
  /// hand-over.
  [[nodiscard]] virtual std::vector<analytic::Architecture> architecture() const { return {}; }

  /// Changes with any file that the design is made from, so that a sweep does not reuse its old results.
  [[nodiscard]] virtual std::string version() const { return {}; }

  /// Elaborates the model. The design outlives it, and may hold what `instruments` refers to.
  [[nodiscard]] virtual std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) = 0;
};

/// A value of `fabric.kind`.
struct FabricKind {
  std::string name;
  std::string summary;
  std::vector<Key> keys;             ///< Its own, beyond those of every fabric.
  std::vector<std::string> metrics;  ///< Its own, so that `[expect]` may name them.
  /// Reads those keys. `config` holds the ports, buffer, clock and seed.
  std::function<std::unique_ptr<Design>(Scenario& scenario, const models::FabricConfig& config)> configure;
  bool has_classes = false;  ///< It honours `config.classes`, so that a scenario may give `traffic.classes`.
  bool has_lines = false;    ///< Likewise `config.lines`, and `fabric.cell_bytes`.
  /// If set, it may fill in keys that its own imply, such as `fabric.ports`, before any other is read.
  std::function<void(Scenario& scenario)> prepare = {};
  /// If set, it takes the place of `configure`, for a fabric that is made of others of the program's `kinds`.
  /// It reads the keys of its links itself, for packets up to `largest`: in bytes, or without lines in cells.
  std::function<std::unique_ptr<Design>(Scenario& scenario, const models::FabricConfig& config,
                                        const std::vector<FabricKind>& kinds, std::uint32_t largest)>
      compose = {};
  Port most_ports = max_ports;
};

/// The built-in fabric `kind`, with blocks of your own in place of its own. Its theory is left out, since
/// that describes the original blocks. Keep the name to replace the built-in fabric, or change it to have
/// both.
[[nodiscard]] FabricKind with_blocks(const std::string& kind, const models::blocks::Replacements& blocks);

}  // namespace switchbench::testbench
