#pragma once

#include <vector>

#include <switchbench/testbench/scenario.hpp>

#include "sizing/buffers.hpp"
#include "sizing/search.hpp"
#include "traffic/source_cycles.hpp"

namespace switchbench::testbench {

struct FabricKind;
struct Plan;

/// One simulation of a size.
struct Run {
  Size buffer;
  std::optional<std::int64_t> slots = {};  ///< Of each replication; a trace has its own length.
  std::int64_t replications = 1;
  std::int64_t other_seed = 0;  ///< Counted from the scenario's own.
};

/// Which buffer keeps this scenario's loss at or below the target?
class Question {
 public:
  /// Throws InputError if the scenario is bad, or has no loss to size by.
  Question(Scenario scenario, double loss, const std::vector<FabricKind>& kinds);

  /// The scenario with that buffer, or an unlimited one. Throws InputError.
  [[nodiscard]] Plan plan(std::optional<Size> buffer) const;
  [[nodiscard]] Plan plan(const Run& run) const;

  /// The key that is sized.
  [[nodiscard]] std::string key() const { return switch_table(scenario_) + "buffer"; }

  double target;
  Range<Size> sizes{0, 0};      ///< Those that the fabric accepts.
  bool replay = false;          ///< The traffic is not random, so a run's loss is exact.
  std::int64_t period = 0;      ///< Slots, of traffic that repeats itself.
  double burst = 1;             ///< About the packets that are lost together by chance.
  double slots_for_bursts = 0;  ///< The slots that hold enough of the rarest bursts.
  std::vector<RareStates::Group> rare_states;
  std::optional<std::uint32_t> cell_bytes;
  double packet_rate = 0;   ///< Of all the inputs, a slot.
  double time_scale = 0;    ///< Of the traffic, in slots.
  std::int64_t flight = 0;  ///< The slots that a packet may spend on links between nodes.
  std::int64_t ports = 0;   ///< On the wider side, or of all a network's nodes.
  std::optional<NodeBuffers> network;

 private:
  Scenario scenario_;
  std::uint64_t seed_ = 0;
  const std::vector<FabricKind>& kinds_;
};

}  // namespace switchbench::testbench
