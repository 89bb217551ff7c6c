#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/blocks/queues.hpp>

#include "common/bits.hpp"
#include "common/busy_outputs.hpp"
#include "common/tie_breaker.hpp"
#include "shared_memory/cell_memory.hpp"
#include "shared_memory/output_queues.hpp"

namespace switchbench::models::blocks {

namespace {

using shared_memory::Address;
using shared_memory::OutputQueues;

struct Contents {
  shared_memory::FreeList free_list;
  shared_memory::CellMemory memory;
  OutputQueues queues;
  BusyOutputs busy;  // push-out never empties a queue, so only a read takes an output off it
  TieBreaker order;
  Random victims;
  OccupancyMeter meter{1};
};

}  // namespace

class MemoryController::Datapath {
 public:
  Datapath(MemoryController& owner, const Setup& config)
      : admission(config.blocks.make<Admission>("admission", config)),
        contents{shared_memory::FreeList(capacity_of(config.buffer)),
                 shared_memory::CellMemory(owner),
                 OutputQueues(config.outputs, admission.block().pushes_out()),
                 BusyOutputs(config.outputs),
                 TieBreaker(config.seed, 0),
                 Random(config.seed, 1)},
        outputs(config.outputs),
        inputs_(config.inputs),
        pushes_out_(admission.block().pushes_out()),
        memory_ports_(config.memory_ports.value_or(config.least_memory_ports())),
        period_(config.clock.period.value()),
        stalls_(config.when_full == WhenFull::stall),
        last_sent_(outputs),
        watch_(owner.watch),
        read_(watch_.add({"read", "output", outputs, 1, Cycles(1)})),
        read_address_(watch_.add({"read_address", "output", outputs, 32})),
        write_(watch_.add({"write", "input", inputs_, 1, Cycles(1)})),
        write_address_(watch_.add({"write_address", "input", inputs_, 32})),
        pushed_out_(watch_.add({"pushed_out", "output", outputs, 1, Cycles(1)})),
        free_(watch_.add({"free_list", "", 1, 32})),
        asked_(admission.block().watch.add({"asked", "input", inputs_, 1, Cycles(1)})),
        admitted_(admission.block().watch.add({"admitted", "input", inputs_, 1, Cycles(1)})) {
    if (pushes_out_ && stalls_)
      throw ConfigError("fabric.when_full",
                        "push-out makes room by dropping, so it cannot stall its senders");
  }

  /// The cycles until the memory has had that many of a slot's turns: the reads, and then the writes.
  [[nodiscard]] Cycles after_turns(std::uint32_t turns) const {
    return admission.block().latency_cycles() + Cycles((turns + memory_ports_ - 1) / memory_ports_);
  }
  [[nodiscard]] Cycles latency() const { return after_turns(outputs + inputs_); }

  void run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) {
    cycle_ = cycle;
    start_ = (cycle.count() - 1) * period_;
    lines_ = &lines;
    ready_ = lines.ready();
    ++slot_;
    contents.busy.serve([this](Port output) { return read(output); });
    if (watch_.active())
      watch_.publish(free_, 0, contents.free_list.available(), cycle + after_turns(outputs));
    for (Packet* packet : contents.order.shuffle(arrivals, order_)) {
      packet->tag.fanout == 1 ? accept_unicast(*packet) : accept_multicast(*packet);
    }
    if (watch_.active()) watch_.publish(free_, 0, contents.free_list.available(), cycle + latency());
    contents.memory.audit(contents.free_list, contents.queues.entries());
  }

  Part<AdmissionInterface> admission;
  Contents contents;
  Port outputs;

 private:
  /// Returns whether the output has more to send.
  bool read(Port output) {
    if (!ready(output)) return true;
    const OutputQueues::Entry entry = contents.queues.take_first(output);
    if (watch_.active()) publish(read_, read_address_, output, entry.address, output + 1);
    send(release(entry.address), output, entry.copy);
    return length(output) != 0;
  }

  void accept_unicast(Packet& packet) {
    const Port output = packet.output;
    if (idle(output)) return send(packet, output, 0);
    if (pushes_out_) make_room(length(output));
    if (!admits(packet, output, contents.free_list.available())) return lines_->refuse(packet);
    const Address address = contents.free_list.take();
    write(address, packet, 1);
    enqueue(output, {address, 0});
  }

  /// Copies are admitted one by one, except that a stalled cell waits until all of them can be.
  void accept_multicast(Packet& packet) {
    std::uint32_t shortest = std::numeric_limits<std::uint32_t>::max();
    bool waits = false;
    for_each_copy(packet, [&](Port output, std::uint32_t /*copy*/) {
      if (idle(output)) return;
      shortest = std::min(shortest, length(output));
      waits = waits || (stalls_ && !admits(packet, output, contents.free_list.available()));
    });
    if (waits) return lines_->refuse(packet);
    if (pushes_out_) make_room(shortest);

    const std::uint32_t available = contents.free_list.available();
    Address address = 0;
    std::uint32_t references = 0;
    for_each_copy(packet, [&](Port output, std::uint32_t copy) {
      if (idle(output)) return send(packet, output, copy);
      if (!stalls_ && !admits(packet, output, available)) return lines_->drop(packet, copy);
      if (references++ == 0) address = contents.free_list.take();
      enqueue(output, {address, copy});
    });
    if (references != 0) write(address, packet, references);
  }

  /// Frees an address at the cost of queues that are longer than the arrival's, of `length`, would become.
  void make_room(std::uint64_t length) {
    while (contents.free_list.available() == 0 && contents.queues.ranking().greatest_length() > length + 1) {
      const Port victim = contents.queues.ranking().longest(contents.victims);
      const OutputQueues::Entry entry = contents.queues.take_last(victim);
      if (watch_.active()) watch_.publish(pushed_out_, victim, 1, cycle_ + after_turns(0));
      lines_->drop(release(entry.address), entry.copy);
    }
  }

  template <class Visit>
  void for_each_copy(const Packet& packet, Visit visit) const {
    Port output = packet.output;
    for (std::uint32_t copy = 0, copies = packet.tag.fanout; copy < copies; ++copy) {
      visit(output, copy);
      output = successor(output, outputs);
    }
  }

  [[nodiscard]] std::uint32_t length(Port output) const { return contents.queues.length(output); }
  [[nodiscard]] bool ready(Port output) const { return ready_ == nullptr || ready_->contains(output); }
  /// After the reads, an output that could send and has not has an empty queue.
  [[nodiscard]] bool idle(Port output) const { return last_sent_[output] != slot_ && ready(output); }

  bool admits(const Packet& packet, Port output, std::uint32_t available) {
    const bool admitted =
        available != 0 && admission->admits({packet, output, length(output), available, cycle_});
    if (Watch& watch = admission.block().watch; watch.active()) {
      watch.publish(asked_, packet.input, 1, cycle_);
      watch.publish(admitted_, packet.input, admitted ? 1 : 0, cycle_ + after_turns(0));
    }
    return admitted;
  }

  void send(Packet& packet, Port output, std::uint32_t copy) {
    last_sent_[output] = slot_;
    lines_->send(packet, output, copy);
  }

  void enqueue(Port output, const OutputQueues::Entry& entry) {
    contents.busy.add(output, length(output) == 0);
    contents.queues.append(output, entry);
  }

  void write(Address address, Packet& packet, std::uint32_t references) {
    contents.meter.add(0, contents.memory.occupied(), start_);
    contents.memory.write(address, packet, references);
    if (watch_.active()) publish(write_, write_address_, packet.input, address, outputs + packet.input + 1);
  }

  Packet& release(Address address) {
    const shared_memory::CellMemory::Reading reading = contents.memory.read(address);
    if (reading.last) {
      contents.free_list.give_back(address);
      contents.meter.remove(0, contents.memory.occupied(), start_);
    }
    return *reading.packet;
  }

  [[gnu::cold]] void publish(const Signal& strobe, const Signal& bus, Port port, Address address,
                             std::uint32_t turn) {
    watch_.publish(strobe, port, 1, cycle_ + after_turns(turn));
    watch_.publish(bus, port, address, cycle_ + after_turns(turn));
  }

  Port inputs_;
  bool pushes_out_;
  std::uint32_t memory_ports_;
  Ticks period_;
  bool stalls_;

  // Of the slot at hand.
  std::uint64_t slot_ = 0;
  Cycles cycle_;
  Ticks start_ = 0;
  Lines* lines_ = nullptr;
  const PortSet* ready_ = nullptr;
  std::vector<std::uint64_t> last_sent_;
  std::vector<Packet*> order_;

  Watch& watch_;
  const Signal &read_, &read_address_, &write_, &write_address_, &pushed_out_, &free_, &asked_, &admitted_;
};

MemoryController::MemoryController(const sc_core::sc_module_name& name, const Setup& config) : Block(name) {
  config.validate();
  datapath_ = std::make_unique<Datapath>(*this, config);
}

MemoryController::~MemoryController() = default;

Cycles MemoryController::latency_cycles() const { return datapath_->latency(); }

std::any MemoryController::save_state() const {
  return joined({datapath_->contents, datapath_->admission.block().save_state()});
}

void MemoryController::restore_state(const std::any& state) {
  datapath_->contents = std::any_cast<const Contents&>(parts_of(state)[0]);
  datapath_->admission.block().restore_state(parts_of(state)[1]);
}

void MemoryController::reseed(std::uint64_t salt) {
  datapath_->contents.order.reseed(salt);
  datapath_->contents.victims.reseed(salt);
}

void MemoryController::run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) {
  datapath_->run_slot(cycle, arrivals, lines);
}

std::vector<std::uint32_t> MemoryController::queue_lengths() const {
  std::vector<std::uint32_t> lengths(datapath_->outputs);
  for (Port output = 0; output < lengths.size(); ++output)
    lengths[output] = datapath_->contents.queues.length(output);
  return lengths;
}

std::uint64_t MemoryController::queued_copies() const { return datapath_->contents.queues.entries(); }

std::uint64_t MemoryController::cells_written() const { return datapath_->contents.memory.written(); }

OccupancyMeter& MemoryController::meter() { return datapath_->contents.meter; }

}  // namespace switchbench::models::blocks
