#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <switchbench/models/occupancy.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

/// `buffer` is the packets that an output holds, those in service included.
struct OutputBufferedConfig : FabricConfig {
  static constexpr double least_service_probability = 0.001;

  std::uint32_t channels = 1;      ///< Packets that an output serves at once.
  double service_probability = 1;  ///< That a busy channel finishes its packet in a slot.

  /// Throws ConfigError for what cannot be built.
  void validate() const;
};

/// A switch that takes each packet to its output's queue in the slot it arrives in. In a slot, the channels
/// work first; then the arrivals are stored, in random order, while there is room. Packets start service in
/// order, but several channels with a `service_probability` below 1 finish them out of order.
class OutputBuffered final : public SlottedFabric {
 public:
  /// Written at the end of each slot in which the fabric is awake. A buffer is an output's.
  tlm::tlm_analysis_port<Occupancy> slot_ended{"slot_ended"};

  OutputBuffered(const sc_core::sc_module_name& name, const OutputBufferedConfig& config);
  ~OutputBuffered() override;

  /// By output, with the packets in service.
  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override;
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override;

  /// The slots of service that the packets held still need, over all outputs.
  [[nodiscard]] std::uint64_t unfinished_work() const;

 private:
  struct Blocks;

  template <class Queues>
  void serve(Queues& queues);
  template <class Queues>
  void store(Queues& queues, const std::vector<Packet*>& arrivals);
  template <class Queues>
  void finish(Queues& queues, Port output, std::uint32_t lane, std::uint32_t place);
  void serve_by_chance(Port output);
  void run_slot(const std::vector<Packet*>& arrivals) override;
  [[nodiscard]] std::uint64_t queued_copies() const override;
  [[nodiscard]] double pressure(const Outlook& outlook) const override;

  std::unique_ptr<Blocks> blocks_;
};

}  // namespace switchbench::models
