#pragma once

#include <vector>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/fabric.hpp>

#include "common/bits.hpp"

namespace switchbench::models {

/// A register at each input, which gives the fabric one packet a slot, and the packets that wait behind it.
class InputRegisters {
 public:
  explicit InputRegisters(const FabricConfig& config)
      : slot_(config.clock.ticks(Slots(1))),
        registers_(config.inputs),
        occupied_(words_for(config.inputs)),
        emptied_(occupied_.size()),
        waiting_(config.inputs),
        whole_at_(config.inputs) {}

  [[nodiscard]] bool is_full(Port input) const { return registers_[input] != nullptr; }
  /// Null if it is empty.
  [[nodiscard]] Packet* in_register(Port input) const { return registers_[input]; }
  /// The cells held, in the registers and behind them. A multicast packet counts once for each copy.
  [[nodiscard]] std::uint64_t cells() const { return cells_; }
  /// The copies whose TLM timing annotation had not yet elapsed at the last decision.
  [[nodiscard]] std::uint64_t early_copies() const { return early_copies_; }

  /// Puts the packet in its input's register, which must be empty.
  void latch(Packet& packet) {
    put(packet);
    cells_ += cells_of(packet);
  }

  /// Takes all of `packets`, leaving the list empty. Returns how many cells they have beyond one each.
  std::uint64_t offer(std::vector<Packet*>& packets) {
    std::int32_t previous = -1;
    bool in_order = cells_ == 0;
    std::uint64_t copies = 0;
    std::uint64_t cells = 0;
    for (const Packet* packet : packets) {
      if (__builtin_expect(packet->input <= previous, 0)) in_order = false;
      previous = packet->input;
      copies += packet->tag.fanout;
      cells += packet->tag.cells;
    }
    cells -= packets.size();
    cells_ += copies + cells;
    if (in_order) {
      in_order_.swap(packets);
      return cells;
    }
    for (std::vector<Packet*>* list : {&in_order_, &packets}) {
      for (Packet* packet : *list) is_full(packet->input) ? wait(*packet) : put(*packet);
      list->clear();
    }
    return cells;
  }

  /// Moves to the empty `arrivals` the packets that came before `time`, in input order.
  void collect(Ticks time, std::vector<Packet*>& arrivals) {
    early_copies_ = 0;
    if (!in_order_.empty()) {
      cells_ = 0;
      return arrivals.swap(in_order_);
    }
    for (std::size_t word = 0; word < occupied_.size(); ++word) {
      std::uint64_t still_occupied = 0;
      for (std::uint64_t rest = occupied_[word]; rest != 0; rest &= rest - 1) {
        const auto input = static_cast<Port>(word * word_bits + lowest_bit(rest));
        Packet* packet = registers_[input];
        if (packet->tag.accepted >= time || whole_at_[input] > time) {
          still_occupied |= bit(lowest_bit(rest));
          if (packet->tag.accepted > time) early_copies_ += packet->tag.fanout;
          continue;
        }
        registers_[input] = nullptr;
        cells_ -= cells_of(*packet);
        arrivals.push_back(packet);
      }
      emptied_[word] = occupied_[word] & ~still_occupied;
      occupied_[word] = still_occupied;
    }
  }

  /// After a decision at `time`, fills the registers that it has emptied.
  void refill(Ticks time) {
    if (waiting_packets_ == 0) return;
    for_each_emptied([&](Port input) {
      if (is_full(input) || waiting_.size(input) == 0) return;
      Packet& packet = *waiting_.take(input);
      --waiting_packets_;
      packet.tag.accepted = time;
      let_in(packet, time);
      put(packet);
    });
  }

  /// A full register stops its input. So a packet that has waited until the decision at `time` only then
  /// begins to enter, and takes a slot for each of its cells.
  void let_in(const Packet& packet, Ticks time) { whole_at_[packet.input] = time + packet.tag.cells * slot_; }

  template <class Visit>
  void for_each_emptied(Visit visit) const {
    for (std::size_t word = 0; word < emptied_.size(); ++word) {
      for (std::uint64_t rest = emptied_[word]; rest != 0; rest &= rest - 1)
        visit(static_cast<Port>(word * word_bits + lowest_bit(rest)));
    }
  }

  /// Counts a packet that was latched after the last decision, with a timing annotation in the future.
  void note_early(const Packet& packet) { early_copies_ += packet.tag.fanout; }

 private:
  /// The product of fanout and cells, given that one of them is 1.
  [[nodiscard]] static std::uint32_t cells_of(const Packet& packet) {
    return packet.tag.fanout + packet.tag.cells - 1U;
  }

  void put(Packet& packet) {
    registers_[packet.input] = &packet;
    occupied_[packet.input / word_bits] |= bit(packet.input % word_bits);
  }
  void wait(Packet& packet) {
    waiting_.push_back(packet.input, &packet);
    ++waiting_packets_;
  }

  Ticks slot_;
  std::vector<Packet*> registers_;
  std::vector<std::uint64_t> occupied_;  // a bit a register
  std::vector<std::uint64_t> emptied_;   // by the last decision
  // The fast path, taken in most slots. If the registers are empty and an offer has at most one packet per
  // input, in input order, it is kept here and the registers are bypassed.
  std::vector<Packet*> in_order_;
  blocks::LinkedQueues<Packet*> waiting_;
  std::vector<Ticks> whole_at_;  // by input, when the packet last let in has fully entered
  std::uint64_t waiting_packets_ = 0;
  std::uint64_t cells_ = 0;
  std::uint64_t early_copies_ = 0;
};

}  // namespace switchbench::models
