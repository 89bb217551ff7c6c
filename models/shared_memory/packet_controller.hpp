#pragma once

#include <switchbench/models/blocks/class_scheduler.hpp>
#include <switchbench/models/blocks/memory_controller.hpp>

#include "common/busy_outputs.hpp"
#include "common/tie_breaker.hpp"
#include "shared_memory/cell_memory.hpp"
#include "shared_memory/output_queues.hpp"

namespace switchbench::models::shared_memory {

/// Runs the same free list, cell memory, queues and admission policy for whole packets in classes. Arrivals
/// are stored before the outputs choose, so that an urgent one need not wait behind what was there.
class PacketController final : public blocks::Block<blocks::MemoryControllerInterface> {
 public:
  PacketController(const sc_core::sc_module_name& name, const Setup& config);

  [[nodiscard]] Cycles latency_cycles() const override { return latency_; }
  void run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) override;
  [[nodiscard]] std::vector<std::uint32_t> queue_lengths() const override;
  [[nodiscard]] std::uint64_t queued_copies() const override { return packets_; }
  [[nodiscard]] std::uint64_t cells_written() const override { return memory_.written(); }
  [[nodiscard]] blocks::OccupancyMeter& meter() override { return meter_; }

 private:
  static constexpr std::uint32_t nobody = max_classes;

  struct Output {
    blocks::ClassSchedulerInterface::Heads heads{};
    std::uint32_t sending = nobody;  ///< The class.
    Ticks free_at = 0;
    std::uint32_t cells = 0;
    std::uint32_t lossy_cells = 0;
  };

  [[nodiscard]] Port queue_of(Port output, std::uint32_t traffic_class) const {
    return output * classes_.count + traffic_class;
  }
  bool admits(const Packet& packet, std::uint32_t cells);
  void store(Packet& packet, std::uint32_t bytes);
  bool serve(Port port, Lines& lines, bool ready);
  void finish(Port port, Lines& lines);
  void meter_memory();

  Classes classes_;
  PacketSizes sizes_;
  bool partitioned_;
  bool meters_outputs_;
  Ticks period_;
  Ticks slot_;
  blocks::Part<blocks::AdmissionInterface> admission_;
  blocks::Part<blocks::ClassSchedulerInterface> scheduler_;
  Cycles latency_;

  FreeList free_list_;
  CellMemory memory_;
  OutputQueues queues_;  // by output and class, an entry a cell
  std::vector<Output> outputs_;
  BusyOutputs busy_;
  TieBreaker lots_;
  blocks::OccupancyMeter meter_;
  std::uint32_t lossy_room_;
  std::uint64_t packets_ = 0;

  Cycles cycle_;
  Ticks start_ = 0;
  std::vector<Packet*> order_;
  const blocks::Signal& free_;
  const blocks::Signal& cells_;
};

}  // namespace switchbench::models::shared_memory
