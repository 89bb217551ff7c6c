#pragma once

#include <memory>
#include <vector>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// A packet that a source offers.
struct Arrival {
  /// Into the slot, from 0 to below 1. A slotted fabric gets the packet at the slot's start.
  float offset = 0;
  float length = 1;  ///< Slots. A slotted fabric ignores it, unless the scenario has `traffic.cells`.
  std::uint16_t input = 0;
  std::uint16_t output = 0;
  std::uint16_t fanout = 1;
  std::uint32_t label = 0;  ///< For the source's own use; it comes back in Fate::label.
  std::uint16_t bytes = 0;  ///< Where the fabric has lines; 64 if it is less.
  std::uint8_t traffic_class = 0;
};

/// A packet whose last copy has left or been dropped.
struct Fate {
  Port input = 0;
  Port output = 0;
  std::uint32_t label = 0;
  Ticks created = 0;
  Ticks time = 0;
};

/// The packets of all inputs, a slot at a time.
class Source {
 public:
  virtual ~Source() = default;

  /// Appends the next slot's arrivals, each input's in time order.
  virtual void generate(std::vector<Arrival>& arrivals) = 0;

  /// Passes over the empty slots that come next, if it knows them, and returns their number.
  virtual Slots skip_idle() { return Slots(0); }
  /// Whether nothing more will come.
  [[nodiscard]] virtual bool exhausted() const { return false; }

  /// For a closed loop. A packet that lost any copy counts as dropped.
  virtual void on_delivery(const Fate& /*packet*/) {}
  virtual void on_drop(const Fate& /*packet*/) {}

  /// A source that goes on from here as this one would; null if it cannot be copied.
  [[nodiscard]] virtual std::unique_ptr<Source> clone() const { return nullptr; }
};

/// For a source that is a plain value.
template <class Derived>
class CopyableSource : public Source {
 public:
  [[nodiscard]] std::unique_ptr<Source> clone() const override {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
};

/// What a source knows of the run beyond its traffic.
struct SourceSetup {
  std::uint64_t seed = 1;
  bool slotted = true;
  bool queue_per_flow = false;
  Slots pipeline = {};  ///< The fabric's, rounded up.
  Port inputs = 0;
  Port outputs = 0;
  bool multicast = false;
};

/// The source that the scenario's `[traffic]` table describes. Throws InputError, also for a key there that
/// it would ignore.
[[nodiscard]] std::unique_ptr<Source> make_source(Scenario scenario, const SourceSetup& setup);

}  // namespace switchbench::testbench
