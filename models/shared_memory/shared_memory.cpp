#include <algorithm>
#include <limits>

#include <switchbench/models/shared_memory.hpp>

#include "common/arrival_order.hpp"
#include "common/bits.hpp"
#include "common/busy_outputs.hpp"
#include "common/rtl_choice.hpp"
#include "shared_memory/admission.hpp"
#include "shared_memory/cell_memory.hpp"
#include "shared_memory/free_list.hpp"
#include "shared_memory/output_queues.hpp"

namespace switchbench::models {

using shared_memory::Address;
using shared_memory::Admission;
using shared_memory::CellMemory;
using shared_memory::FreeList;
using shared_memory::OutputQueues;

namespace {

constexpr Cycles output_register_latency{1};

/// Every output has its turn to read, and then every input its turn to write, whether or not it is used.
Cycles checked_latency(const SharedMemoryConfig& config) {
  config.validate();
  require_rtl_blocks(config, {});
  const std::uint64_t ports = config.memory_ports.value_or(config.least_memory_ports());
  return Admission::latency + Cycles((config.inputs + config.outputs + ports - 1) / ports) +
         output_register_latency;
}

}  // namespace

/// Runs a slot's read cycles and then its write cycles, so that an address read can be written at once.
class SharedMemory::Controller {
 public:
  Controller(SharedMemory& fabric, const SharedMemoryConfig& config)
      : fabric_(fabric),
        outputs_(config.outputs),
        stalls_(config.when_full == WhenFull::stall),
        pushes_out_(config.buffer && config.policy == SharedMemoryConfig::Policy::push_out),
        admission_(config),
        free_list_("free_list", config.buffer.value_or(std::numeric_limits<std::uint32_t>::max())),
        memory_("cell_memory"),
        queues_("output_queues", config.outputs, pushes_out_),
        busy_(config.outputs),
        last_sent_(config.outputs),
        order_(Random(config.seed, 0)),
        victims_(config.seed, 1) {}

  void run_slot(const std::vector<Packet*>& arrivals) {
    ++slot_;
    busy_.serve([this](Port output) { return read(output); });
    for (Packet* packet : order_.shuffle(arrivals)) {
      packet->tag.fanout == 1 ? accept_unicast(*packet) : accept_multicast(*packet);
    }
    memory_.audit(free_list_, queues_.entries());
  }

  [[nodiscard]] const CellMemory& memory() const { return memory_; }
  [[nodiscard]] const OutputQueues& queues() const { return queues_; }

 private:
  /// Returns whether the output has more to send.
  bool read(Port output) {
    if (!fabric_.output_ready(output)) return true;
    const OutputQueues::Entry entry = queues_.take_first(output);
    send(release(entry.address), output, entry.copy);
    return queues_.length(output) != 0;
  }

  void accept_unicast(Packet& packet) {
    const Port output = packet.output;
    if (idle(output)) return send(packet, output, 0);
    if (pushes_out_) make_room(queues_.length(output));
    if (!admits(output)) return fabric_.refuse(packet);
    const Address address = free_list_.take();
    memory_.write(address, packet, 1);
    enqueue(output, {address, 0});
  }

  /// Copies are admitted one by one, except that a stalled cell waits until all of them can be.
  void accept_multicast(Packet& packet) {
    std::uint32_t shortest = std::numeric_limits<std::uint32_t>::max();
    bool all_fit = true;
    for_each_copy(packet, [&](Port output, std::uint32_t /*copy*/) {
      if (idle(output)) return;
      shortest = std::min(shortest, queues_.length(output));
      all_fit = all_fit && admits(output);
    });
    if (stalls_ && !all_fit) return fabric_.refuse(packet);
    if (pushes_out_) make_room(shortest);

    const std::uint32_t available = free_list_.available();
    Address address = 0;
    std::uint32_t references = 0;
    for_each_copy(packet, [&](Port output, std::uint32_t copy) {
      if (idle(output)) return send(packet, output, copy);
      if (!admission_.admits(queues_.length(output), available)) return fabric_.drop(packet, copy, 1);
      if (references++ == 0) address = free_list_.take();
      enqueue(output, {address, copy});
    });
    if (references != 0) memory_.write(address, packet, references);
  }

  /// Frees an address at the cost of queues that are longer than the arrival's, of `length`, would become.
  void make_room(std::uint64_t length) {
    while (free_list_.available() == 0 && queues_.ranking().greatest_length() > length + 1) {
      const OutputQueues::Entry entry = queues_.take_last(queues_.ranking().longest(victims_));
      fabric_.drop(release(entry.address), entry.copy, 1);
    }
  }

  template <class Visit>
  void for_each_copy(const Packet& packet, Visit visit) const {
    Port output = packet.output;
    for (std::uint32_t copy = 0, copies = packet.tag.fanout; copy < copies; ++copy) {
      visit(output, copy);
      output = successor(output, outputs_);
    }
  }

  /// After the reads, an output that could send and has not has an empty queue.
  [[nodiscard]] bool idle(Port output) const {
    return last_sent_[output] != slot_ && fabric_.output_ready(output);
  }

  [[nodiscard]] bool admits(Port output) const {
    return admission_.admits(queues_.length(output), free_list_.available());
  }

  void send(Packet& packet, Port output, std::uint32_t copy) {
    last_sent_[output] = slot_;
    fabric_.send(packet, output, copy, output);
  }

  void enqueue(Port output, const OutputQueues::Entry& entry) {
    busy_.add(output, queues_.length(output) == 0);
    queues_.append(output, entry);
  }

  Packet& release(Address address) {
    const CellMemory::Reading reading = memory_.read(address);
    if (reading.last) free_list_.give_back(address);
    return *reading.packet;
  }

  SharedMemory& fabric_;
  Port outputs_;
  bool stalls_;
  bool pushes_out_;
  Admission admission_;
  FreeList free_list_;
  CellMemory memory_;
  OutputQueues queues_;
  BusyOutputs busy_;  // push-out never empties a queue, so only a read takes an output off it
  std::vector<std::uint64_t> last_sent_;
  std::uint64_t slot_ = 0;
  ArrivalOrder order_;
  Random victims_;
};

SharedMemory::SharedMemory(const sc_core::sc_module_name& name, const SharedMemoryConfig& config)
    : SlottedFabric(name, config, {checked_latency(config), true, config.outputs}),
      controller_(std::make_unique<Controller>(*this, config)) {}

SharedMemory::~SharedMemory() = default;

std::vector<std::uint32_t> SharedMemory::queue_depths() const { return controller_->queues().lengths(); }

std::uint64_t SharedMemory::cells_written() const { return controller_->memory().written(); }

std::uint64_t SharedMemory::queued_copies() const { return controller_->queues().entries(); }

void SharedMemory::run_slot(const std::vector<Packet*>& arrivals) {
  controller_->run_slot(arrivals);
  slot_ended.write(controller_->memory().occupied());
}

}  // namespace switchbench::models
