#include <algorithm>
#include <cmath>

#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/shared_memory.hpp>

#include "common/rtl_choice.hpp"

namespace switchbench::models {

namespace {

constexpr Cycles output_register_latency{1};

/// From 0 to 1, the extent to which drops depend on the whole memory's content rather than on one queue's
/// length.
double pooling_of(const SharedMemoryConfig& config) {
  using Policy = SharedMemoryConfig::Policy;
  if (config.policy == Policy::static_partition) return 0;
  return config.policy == Policy::dynamic_threshold ? config.alpha / (1 + config.alpha) : 1;
}

}  // namespace

class SharedMemory::Blocks final : public blocks::MemoryControllerInterface::Lines {
 public:
  Blocks(SharedMemory& fabric, const SharedMemoryConfig& config)
      : controller(config.blocks.make<blocks::MemoryController>("controller", config)),
        pooling(pooling_of(config)),
        fabric_(fabric) {}

  const PortSet* ready() override { return fabric_.only_ready(); }
  const std::vector<SlotRecord::Closure>& partly_ready() override { return fabric_.partly_ready(); }
  void send(Packet& packet, Port output, std::uint32_t copy) override {
    fabric_.send(packet, output, copy, output);
  }
  void send_part(Packet& packet, Port output) override { fabric_.send_cell(packet, output, false); }
  void drop(Packet& packet, std::uint32_t copy) override { fabric_.drop(packet, copy, 1); }
  void refuse(Packet& packet) override { fabric_.refuse(packet); }

  blocks::Part<blocks::MemoryControllerInterface> controller;
  double pooling;

 private:
  SharedMemory& fabric_;
};

SharedMemory::SharedMemory(const sc_core::sc_module_name& name, const SharedMemoryConfig& config)
    : SlottedFabric(name, config, {Cycles(0), true, config.outputs, true}) {
  config.validate();
  require_rtl_blocks(config, {});
  blocks_ = std::make_unique<Blocks>(*this, config);
  set_datapath_latency(blocks_->controller.block().latency_cycles() + output_register_latency);
  allow_splitting();
}

SharedMemory::~SharedMemory() = default;

std::vector<std::uint32_t> SharedMemory::queue_depths() const {
  return blocks_->controller.block().queue_lengths();
}

blocks::OccupancyMeter* SharedMemory::occupancy_meter() { return &blocks_->controller.block().meter(); }

std::uint64_t SharedMemory::cells_written() const { return blocks_->controller.block().cells_written(); }

std::uint64_t SharedMemory::queued_copies() const { return blocks_->controller.block().queued_copies(); }

double SharedMemory::pressure(const Outlook& outlook) const {
  const std::vector<std::uint32_t> lengths = queue_depths();
  double longest = 0;
  double copies = 0;
  double squares = 0;
  for (Port output = 0; output < lengths.size(); ++output) {
    const double length = std::max(0.0, lengths[output] + outlook.outputs[output]);
    longest = std::max(longest, length);
    copies += length;
    squares += length * length;
  }
  // Long queues count for more than their share of the total, because short ones soon drain.
  return (1 - blocks_->pooling) * longest + blocks_->pooling * (copies / 2 + std::sqrt(squares));
}

void SharedMemory::run_slot(const std::vector<Packet*>& arrivals) {
  blocks_->controller->run_slot(cycle(), arrivals, *blocks_);
  slot_ended.write(static_cast<std::uint32_t>(blocks_->controller->meter().packets()));
}

}  // namespace switchbench::models
