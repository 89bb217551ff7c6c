#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/shared_memory.hpp>

#include "common/rtl_choice.hpp"

namespace switchbench::models {

constexpr Cycles output_register_latency{1};

class SharedMemory::Blocks final : public blocks::MemoryControllerInterface::Lines {
 public:
  Blocks(SharedMemory& fabric, const SharedMemoryConfig& config)
      : controller(config.blocks.make<blocks::MemoryController>("controller", config)), fabric_(fabric) {}

  const PortSet* ready() override { return fabric_.all_outputs_ready() ? nullptr : &fabric_.ready_outputs(); }
  void send(Packet& packet, Port output, std::uint32_t copy) override {
    fabric_.send(packet, output, copy, output);
  }
  void drop(Packet& packet, std::uint32_t copy) override { fabric_.drop(packet, copy, 1); }
  void refuse(Packet& packet) override { fabric_.refuse(packet); }

  blocks::Part<blocks::MemoryControllerInterface> controller;

 private:
  SharedMemory& fabric_;
};

SharedMemory::SharedMemory(const sc_core::sc_module_name& name, const SharedMemoryConfig& config)
    : SlottedFabric(name, config, {Cycles(0), true, config.outputs}) {
  require_rtl_blocks(config, {});
  blocks_ = std::make_unique<Blocks>(*this, config);
  set_datapath_latency(blocks_->controller.block().latency_cycles() + output_register_latency);
}

SharedMemory::~SharedMemory() = default;

std::vector<std::uint32_t> SharedMemory::queue_depths() const {
  return blocks_->controller.block().queue_lengths();
}

blocks::OccupancyMeter* SharedMemory::occupancy_meter() { return &blocks_->controller.block().meter(); }

std::uint64_t SharedMemory::cells_written() const { return blocks_->controller.block().cells_written(); }

std::uint64_t SharedMemory::queued_copies() const { return blocks_->controller.block().queued_copies(); }

void SharedMemory::run_slot(const std::vector<Packet*>& arrivals) {
  blocks_->controller->run_slot(cycle(), arrivals, *blocks_);
  slot_ended.write(static_cast<std::uint32_t>(blocks_->controller->meter().packets()));
}

}  // namespace switchbench::models
