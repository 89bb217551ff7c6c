#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <switchbench/testbench/traffic.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

struct Arrival {
  float offset =
      0;  ///< Into the slot, from 0 to below 1. A slotted fabric gets the packet at the slot's start.
  float length = 0;  ///< Slots; ignored by a slotted fabric.
  std::uint16_t input = 0;
  std::uint16_t output = 0;
  std::uint16_t fanout = 1;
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

  /// Tells a saturated source that one of its packets has left the input's queue.
  virtual void on_exit(Port /*input*/, Port /*output*/) {}
};

/// What a source knows of the run beyond the traffic.
struct SourceSetup {
  std::uint64_t seed = 1;
  bool slotted = true;
  bool queue_per_flow = false;
  Slots pipeline;  ///< The fabric's, rounded up.
};

using SourceFactory = std::function<std::unique_ptr<Source>(const Traffic&, const SourceSetup&)>;

std::unique_ptr<Source> make_bernoulli_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_bursty_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_modulated_source(const Traffic& traffic, const SourceSetup& setup);
std::unique_ptr<Source> make_saturated_source(const Traffic& traffic, const SourceSetup& setup);

}  // namespace switchbench::testbench
