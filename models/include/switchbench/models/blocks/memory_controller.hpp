#pragma once

#include <switchbench/models/blocks/admission.hpp>
#include <switchbench/models/blocks/occupancy_meter.hpp>

namespace switchbench::models::blocks {

/// Runs a shared memory.
class MemoryControllerInterface : public Interface {
 public:
  using Setup = SharedMemoryConfig;

  /// Where the cells go.
  class Lines {
   public:
    /// Null if every output can take a cell in this slot, and otherwise those that can.
    [[nodiscard]] virtual const PortSet* ready() = 0;
    /// The outputs that are not ready, but take some classes and the rest of any packet that they have begun.
    [[nodiscard]] virtual const std::vector<SlotRecord::Closure>& partly_ready() {
      static const std::vector<SlotRecord::Closure> none;
      return none;
    }
    virtual void send(Packet& packet, Port output, std::uint32_t copy) = 0;
    /// Sends a cell that is not its packet's last.
    virtual void send_part(Packet& /*packet*/, Port /*output*/) {}
    virtual void drop(Packet& packet, std::uint32_t copy) = 0;
    /// Turns a whole cell away: it is dropped or offered again, as the fabric is configured.
    virtual void refuse(Packet& packet) = 0;

   protected:
    ~Lines() = default;
  };

  /// One slot, decided at `cycle`. Each copy of each arrival must be stored, sent, dropped or refused.
  virtual void run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) = 0;

  /// By output, in copies and cells.
  [[nodiscard]] virtual std::vector<std::uint32_t> queue_lengths() const = 0;
  [[nodiscard]] virtual std::uint64_t queued_copies() const = 0;
  [[nodiscard]] virtual std::uint64_t cells_written() const = 0;
  /// Measures the whole memory as one buffer.
  [[nodiscard]] virtual OccupancyMeter& meter() = 0;
};

/// A free list, a cell memory and a queue of addresses for each output and class, under an admission policy.
/// Every output has its turn to read and then every input its turn to write, so an address that is read can
/// be written at once. The class scheduler works beside the admission policy, and adds no latency.
class MemoryController : public Block<MemoryControllerInterface> {
 public:
  MemoryController(const sc_core::sc_module_name& name, const Setup& config);
  ~MemoryController() override;

  [[nodiscard]] Cycles latency_cycles() const override;
  [[nodiscard]] std::any save_state() const override;
  void restore_state(const std::any& state) override;
  void reseed(std::uint64_t salt) override;

  void run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) override;
  [[nodiscard]] std::vector<std::uint32_t> queue_lengths() const override;
  [[nodiscard]] std::uint64_t queued_copies() const override;
  [[nodiscard]] std::uint64_t cells_written() const override;
  [[nodiscard]] OccupancyMeter& meter() override;

 private:
  class Datapath;
  std::unique_ptr<Datapath> datapath_;
};

}  // namespace switchbench::models::blocks
