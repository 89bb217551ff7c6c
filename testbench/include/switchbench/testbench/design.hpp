#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/instruments.hpp>
#include <switchbench/testbench/scenario.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench {

/// Which packets leave in the order they came.
enum class Order {
  none,
  by_flow,   ///< Those with the same input and output.
  by_input,  ///< All of an input's.
};

/// What a fabric promises, and the scoreboard holds it to.
struct Contract {
  bool slotted = true;
  bool multicast = false;  ///< Copy k of a packet for address a is for output (a + k) modulo the outputs.
  /// A slot's copies leave side by side from output 0, in service order, wherever they are addressed.
  bool packed_outputs = false;
  Order order = Order::by_flow;
  std::uint32_t copies_per_slot = 1;  ///< The most that leave by one output of a slotted fabric.
  /// Saturated sources keep a packet waiting for every output, rather than a queue of random ones.
  bool queue_per_flow = false;
  /// It drops even where `fabric.buffer` is unlimited or stalls, from a buffer that a key of its own limits.
  bool may_drop = false;
  /// It has a queue that `fabric.buffer` does not limit, so that it can be overloaded although it drops.
  bool unlimited_queue = false;
};

/// A fabric as a scenario configures it: the one place where its model and its theory are both named.
class Design {
 public:
  virtual ~Design() = default;

  [[nodiscard]] virtual Contract contract() const { return {}; }

  [[nodiscard]] virtual Theory predict(const Traffic& /*traffic*/) const { return {}; }

  /// Elaborates the model. The design outlives it, and may hold what `instruments` refers to.
  [[nodiscard]] virtual std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) = 0;
};

struct Key {
  std::string name;
  std::string meaning;
};

/// A value of `fabric.kind`.
struct FabricKind {
  std::string name;
  std::string summary;
  std::vector<Key> keys;             ///< Its own, beyond those of every fabric.
  std::vector<std::string> metrics;  ///< Its own, so that `[expect]` may name them.
  /// Reads those keys. `config` holds the ports, buffer, clock and seed.
  std::function<std::unique_ptr<Design>(Scenario& scenario, const models::FabricConfig& config)> configure;
};

}  // namespace switchbench::testbench
