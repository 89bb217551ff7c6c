#include <algorithm>

#include <switchbench/models/blocks/memory_controller.hpp>
#include <switchbench/models/blocks/queues.hpp>

#include "common/bits.hpp"
#include "common/busy_outputs.hpp"
#include "common/output_lanes.hpp"
#include "common/tie_breaker.hpp"
#include "shared_memory/cell_memory.hpp"
#include "shared_memory/output_queues.hpp"

namespace switchbench::models::blocks {

namespace {

using shared_memory::Address;
using shared_memory::OutputQueues;

/// Whether an output is in `Contents::busy`.
struct Listing {
  bool listed = false;
};

struct Contents {
  shared_memory::FreeList free_list;
  shared_memory::CellMemory memory;
  OutputQueues queues;
  BusyOutputs busy;
  std::vector<Listing> listed;  // by output
  TieBreaker order;
  Random victims;
  OccupancyMeter meter;
  std::uint32_t lossy_room;  // the addresses that the classes without flow control may still take
};

}  // namespace

class MemoryController::Datapath {
 public:
  Datapath(MemoryController& owner, const Setup& config)
      : admission(config.blocks.make<Admission>("admission", config)),
        lanes(config),
        contents{shared_memory::FreeList(capacity_of(config.buffer)),
                 shared_memory::CellMemory(owner),
                 OutputQueues(config.outputs, config.classes, admission.block().pushes_out()),
                 BusyOutputs(config.outputs),
                 std::vector<Listing>(config.outputs),
                 TieBreaker(config.seed, 0),
                 Random(config.seed, 1),
                 OccupancyMeter(config.meters_outputs ? config.outputs : 1),
                 capacity_of(config.buffer) - config.classes.reserved},
        outputs(config.outputs),
        inputs_(config.inputs),
        pushes_out_(admission.block().pushes_out()),
        memory_ports_(config.memory_ports.value_or(config.least_memory_ports())),
        period_(config.clock.period.value()),
        stalls_(config.when_full == WhenFull::stall),
        partitioned_(config.policy == Setup::Policy::static_partition),
        meters_outputs_(config.meters_outputs),
        slot_ticks_(config.clock.ticks(Slots(1))),
        turns_(outputs),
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

  /// The cycles until the memory has made the first `turns` of a slot's accesses: the reads, and then the
  /// writes.
  [[nodiscard]] Cycles after_turns(std::uint32_t turns) const {
    return admission.block().latency_cycles() + Cycles((turns + memory_ports_ - 1) / memory_ports_);
  }
  [[nodiscard]] Cycles latency() const { return after_turns(outputs + inputs_); }

  void run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) {
    cycle_ = cycle;
    start_ = (cycle.count() - 1) * period_;
    lines_ = &lines;
    lanes.begin_slot(lines.ready(), lines.partly_ready());
    ++slot_;
    const std::vector<Packet*>& order = contents.order.shuffle(arrivals, order_);
    if (lanes.count() > 1) announce(order);
    contents.busy.serve([this](Port output) {
      if (length(output) != 0 && lanes.is_ready(output)) read(output, choice(output));
      return contents.listed[output].listed = length(output) != 0;
    });
    if (watch_.active())
      watch_.publish(free_, 0, contents.free_list.available(), cycle + after_turns(outputs));
    for (Packet* packet : order)
      packet->tag.fanout == 1 ? accept_unicast(*packet) : accept_multicast(*packet);
    while (!announced_.empty()) fill_idle_outputs();
    if (watch_.active()) watch_.publish(free_, 0, contents.free_list.available(), cycle + latency());
    contents.memory.audit(contents.free_list, contents.queues.entries());
  }

  Part<AdmissionInterface> admission;
  OutputLanes lanes;
  Contents contents;
  Port outputs;

 private:
  /// An output's state in the current slot.
  struct Turn {
    std::uint64_t sent_in = 0;  // the last slot in which it sent
    std::uint64_t chose_in = 0;
    std::uint32_t lane = 0;                        // the class that it chose in slot `chose_in`
    ClassSchedulerInterface::Heads arriving = {};  // by class, the size of its first arrival in this slot
  };

  /// Tells the outputs of the slot's arrivals before they choose a class, since an arrival may go before the
  /// stored cells of other classes.
  void announce(const std::vector<Packet*>& order) {
    for (const Packet* packet : order) {
      const std::uint32_t lane = lanes.of(*packet);
      const std::uint32_t size = lanes.size_of(packet);
      for_each_copy(*packet, [&](Port output, std::uint32_t /*copy*/) {
        std::uint32_t& first = turns_[output].arriving[lane];
        if (first == 0) first = size;
        announced_.push_back(output);
      });
    }
  }

  /// An output that chose an arrival which was then refused chooses again, among its stored cells and the
  /// arrivals that found no room while it waited.
  void fill_idle_outputs() {
    idle_.clear();
    for (const Port output : announced_) {
      turns_[output].arriving = {};
      turns_[output].chose_in = 0;
      if (is_free(output)) idle_.push_back(output);
    }
    announced_.clear();
    if (idle_.empty() && roomless_.empty()) return;
    announce(roomless_);
    for (const Port output : idle_) {
      if (is_free(output) && length(output) != 0) read(output, choice(output));
    }
    const auto is_settled = [this](Packet* packet) {
      const bool late = !is_free(packet->output);
      if (!late && choice(packet->output) != lanes.of(*packet)) return false;
      late ? lines_->refuse(*packet) : accept_unicast(*packet);
      return true;
    };
    roomless_.erase(std::remove_if(roomless_.begin(), roomless_.end(), is_settled), roomless_.end());
  }

  /// The class that a ready output serves in this slot, or none.
  [[gnu::always_inline]] std::uint32_t choice(Port output) {
    if (lanes.count() == 1) return 0;
    Turn& turn = turns_[output];
    if (std::exchange(turn.chose_in, slot_) == slot_) return turn.lane;
    return turn.lane = lanes.held[output] != OutputLanes::none ? lanes.held[output] : choose(output);
  }

  [[gnu::noinline]] std::uint32_t choose(Port output) {
    const Turn& turn = turns_[output];
    return lanes.choose(output, cycle_, [&](std::uint32_t lane) {
      const std::uint32_t stored = contents.queues.first(output, lane).size;
      return stored | (turn.arriving[lane] & -std::uint32_t{stored == 0});
    });
  }

  [[gnu::always_inline]] void read(Port output, std::uint32_t lane) {
    // The chosen class may have only an arrival, which is sent later in the slot.
    if (lane == OutputLanes::none || contents.queues.length(output, lane) == 0) return;
    const OutputQueues::Entry entry = contents.queues.take_first(output, lane);
    if (watch_.active()) publish(read_, read_address_, output, entry.address, output + 1);
    send(release(entry.address, lane), output, lane, entry.copy, entry.last);
  }

  [[gnu::always_inline]] void accept_unicast(Packet& packet) {
    const Port output = packet.output;
    const std::uint32_t lane = lanes.of(packet);
    const bool passes = idle(output, lane);
    const std::uint32_t cells = packet.tag.cells - (passes ? 1U : 0U);
    if (cells != 0) {
      if (pushes_out_) make_room(contents.queues.lossy_length(output), lane, cells);
      if (!admits(packet, output, lane, room(lane), cells)) {
        const bool may_pass = !passes && is_free(output) && lanes.is_open(output, lane);
        return may_pass ? roomless_.push_back(&packet) : lines_->refuse(packet);
      }
    }
    if (passes) pass(packet, output, lane, 0);
    if (cells == 0) return;
    const std::uint32_t size = lanes.size_of(&packet);
    for (std::uint32_t left = cells; left != 0; --left) {
      const Address address = contents.free_list.take();
      write(address, packet, lane, 1);
      enqueue(output, lane, {address, size, 0, left == 1});
    }
  }

  /// Copies are admitted one by one, except that a stalled cell waits until all of them can be.
  [[gnu::noinline]] void accept_multicast(Packet& packet) {
    const std::uint32_t lane = lanes.of(packet);
    std::uint32_t shortest = std::numeric_limits<std::uint32_t>::max();
    bool waits = false;
    for_each_copy(packet, [&](Port output, std::uint32_t /*copy*/) {
      if (idle(output, lane)) return;
      shortest = std::min(shortest, contents.queues.lossy_length(output));
      waits = waits || (stalls_ && !admits(packet, output, lane, room(lane), 1));
    });
    if (waits) return lines_->refuse(packet);
    if (pushes_out_) make_room(shortest, lane, 1);

    const std::uint32_t available = room(lane);
    Address address = 0;
    std::uint32_t references = 0;
    for_each_copy(packet, [&](Port output, std::uint32_t copy) {
      if (idle(output, lane)) return pass(packet, output, lane, copy);
      if (!stalls_ && !admits(packet, output, lane, available, 1)) return lines_->drop(packet, copy);
      if (references++ == 0) address = contents.free_list.take();
      enqueue(output, lane, {address, lanes.size_of(&packet), static_cast<std::uint16_t>(copy), true});
    });
    if (references != 0) write(address, packet, lane, references);
  }

  /// Push-out: frees `cells` addresses for an arrival whose queue has `length` cells, by evicting from
  /// outputs whose queues would still be longer. An output loses the last packet of its least urgent class,
  /// unless it has begun to send that packet.
  [[gnu::noinline]] void make_room(std::uint64_t length, std::uint32_t own_lane, std::uint32_t cells) {
    OutputQueues& queues = contents.queues;
    while (room(own_lane) < cells && queues.ranking().greatest_length() > length + cells) {
      const Port victim = queues.ranking().longest(contents.victims);
      std::uint32_t lane = lanes.count() - 1;
      while (!queues.is_lossy(lane) || queues.length(victim, lane) == 0) --lane;
      const std::uint32_t copy = queues.last(victim, lane).copy;
      Packet& packet = contents.memory.peek(queues.last(victim, lane).address);
      if (queues.length(victim, lane) < packet.tag.cells) return;
      for (std::uint32_t cell = 0; cell < packet.tag.cells; ++cell) {
        release(queues.take_last(victim, lane).address, lane);
        if (meters_outputs_) contents.meter.remove(victim, this->length(victim), start_);
      }
      if (watch_.active()) watch_.publish(pushed_out_, victim, 1, cycle_ + after_turns(0));
      lines_->drop(packet, copy);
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
  [[nodiscard]] bool is_free(Port output) const {
    return turns_[output].sent_in != slot_ && lanes.is_ready(output);
  }
  /// Whether an arrival of class `lane` can be sent without being stored. After the reads, an output that
  /// could send and has not sent has no stored cell of the class that it chose.
  [[nodiscard]] bool idle(Port output, std::uint32_t lane) {
    return is_free(output) && choice(output) == lane;
  }
  [[nodiscard]] std::uint32_t room(std::uint32_t lane) const {
    const std::uint32_t available = contents.free_list.available();
    return contents.queues.is_lossy(lane) ? std::min(available, contents.lossy_room) : available;
  }

  /// Flow control keeps its classes within their reserve, so the policy is not asked about them.
  [[gnu::always_inline]] bool admits(const Packet& packet, Port output, std::uint32_t lane,
                                     std::uint32_t available, std::uint32_t cells) {
    const OutputQueues& queues = contents.queues;
    const std::uint32_t length = partitioned_ ? queues.lossy_length(output) : queues.length(output, lane);
    const bool admitted =
        available >= cells &&
        (!queues.is_lossy(lane) || admission->admits({packet, output, length, available, cycle_, cells}));
    if (Watch& watch = admission.block().watch; watch.active()) {
      watch.publish(asked_, packet.input, 1, cycle_);
      watch.publish(admitted_, packet.input, admitted ? 1 : 0, cycle_ + after_turns(0));
    }
    return admitted;
  }

  /// Sends an arrival's first cell without storing it.
  [[gnu::always_inline]] void pass(Packet& packet, Port output, std::uint32_t lane, std::uint32_t copy) {
    if (meters_outputs_) contents.meter.add(output, length(output), start_);
    send(packet, output, lane, copy, packet.tag.cells == 1);
  }

  [[gnu::always_inline]] void send(Packet& packet, Port output, std::uint32_t lane, std::uint32_t copy,
                                   bool last) {
    turns_[output].sent_in = slot_;
    lanes.note(output, lane, last);
    if (meters_outputs_) contents.meter.remove(output, length(output), start_ + slot_ticks_);
    last ? lines_->send(packet, output, copy) : lines_->send_part(packet, output);
  }

  [[gnu::always_inline]] void enqueue(Port output, std::uint32_t lane, const OutputQueues::Entry& entry) {
    contents.busy.add(output, !std::exchange(contents.listed[output].listed, true));
    if (meters_outputs_) contents.meter.add(output, length(output), start_);
    contents.queues.append(output, lane, entry);
  }

  [[gnu::always_inline]] void write(Address address, Packet& packet, std::uint32_t lane,
                                    std::uint32_t references) {
    if (!meters_outputs_) contents.meter.add(0, contents.memory.occupied(), start_);
    contents.memory.write(address, packet, references);
    contents.lossy_room -= contents.queues.is_lossy(lane) ? 1 : 0;
    if (watch_.active()) publish(write_, write_address_, packet.input, address, outputs + packet.input + 1);
  }

  [[gnu::always_inline]] Packet& release(Address address, std::uint32_t lane) {
    const shared_memory::CellMemory::Reading reading = contents.memory.read(address);
    if (reading.last) {
      contents.free_list.give_back(address);
      contents.lossy_room += contents.queues.is_lossy(lane) ? 1 : 0;
      if (!meters_outputs_) contents.meter.remove(0, contents.memory.occupied(), start_);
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
  bool partitioned_;
  bool meters_outputs_;
  Ticks slot_ticks_;

  // The current slot.
  std::uint64_t slot_ = 0;
  Cycles cycle_;
  Ticks start_ = 0;
  Lines* lines_ = nullptr;
  std::vector<Turn> turns_;
  std::vector<Port> announced_;
  std::vector<Port> idle_;
  std::vector<Packet*> roomless_;  // arrivals with no room, which may still be sent directly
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
  return joined(
      {datapath_->contents, datapath_->admission.block().save_state(), datapath_->lanes.save_state()});
}

void MemoryController::restore_state(const std::any& state) {
  datapath_->contents = std::any_cast<const Contents&>(parts_of(state)[0]);
  datapath_->admission.block().restore_state(parts_of(state)[1]);
  datapath_->lanes.restore_state(parts_of(state)[2]);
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
