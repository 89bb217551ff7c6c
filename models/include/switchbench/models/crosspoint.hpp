#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <switchbench/models/occupancy.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

/// `buffer` is cells a crosspoint. `rtl` may name "arbiter" if the scheduler is round-robin.
struct CrosspointConfig : FabricConfig {
  /// How an output chooses among its occupied buffers. Ties are broken at random.
  enum class Scheduler { random, round_robin, longest_queue, oldest_cell };

  Scheduler scheduler = Scheduler::random;

  /// Throws ConfigError for what cannot be built.
  void validate() const;
};

/// The crosspoint-queued switch: a buffer for each pair of input and output, and a scheduler at each output.
/// In a slot, each output first sends a cell; then the arrivals are stored where there is room.
class Crosspoint final : public SlottedFabric {
 public:
  /// Written at the end of each slot in which the fabric is awake. A buffer is a crosspoint's.
  tlm::tlm_analysis_port<Occupancy> slot_ended{"slot_ended"};

  Crosspoint(const sc_core::sc_module_name& name, const CrosspointConfig& config);
  ~Crosspoint() override;

  /// By output, over all its crosspoints.
  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override;
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override;

  /// Decisions in which RTL was compared with the model.
  [[nodiscard]] std::uint64_t grants_in_lockstep() const;

 private:
  struct Blocks;

  void run_slot(const std::vector<Packet*>& arrivals) override;
  [[nodiscard]] std::uint64_t queued_copies() const override;
  [[nodiscard]] double pressure(const Outlook& outlook) const override;

  std::unique_ptr<Blocks> blocks_;
};

}  // namespace switchbench::models
