#pragma once

#include <deque>
#include <set>
#include <vector>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/packet_book.hpp"

namespace switchbench::testbench {

/// The delays that the packets which a fabric delivers would have had in an unlimited queue at each output. A
/// copy network's copies take any output, so they share one queue.
class IdealSwitch {
 public:
  /// If the fabric `may_drop`, a packet joins only once its fate is known. `book` outlives this.
  IdealSwitch(const Contract& contract, Port outputs, std::vector<double> output_rates, Ticks slot,
              bool may_drop, PacketBook& book);

  void offer(const Record& record) {
    const Offer packet{record.id, record.created, record.length, record.output, record.fanout};
    if (!may_drop_ && slotted_) return join(packet);
    undecided_.push_back(packet);
    if (undecided_.size() >= next_look_) catch_up();
  }
  void drop(const Record& record, std::uint32_t first_copy, std::uint32_t copies);
  void catch_up();

  /// Until a packet's last copy, and of each copy.
  [[nodiscard]] Sums delays() const { return {static_cast<double>(packets_), packet_time_ / unit_}; }
  [[nodiscard]] Sums copy_delays() const { return {static_cast<double>(copies_), copy_time_ / unit_}; }

 private:
  struct Offer {
    std::uint64_t id;
    Ticks created;
    float length;
    std::uint16_t output;
    std::uint16_t fanout;
  };

  void join(const Offer& packet) {
    if (packet.fanout != 1 || links_ != 1 || !slotted_) return join_slowly(packet);
    const auto arrival = static_cast<std::int64_t>(packet.created);
    const auto delay = static_cast<double>(queues_.join(packet.output, arrival, slot_) - arrival);
    ++packets_;
    ++copies_;
    packet_time_ += delay;
    copy_time_ += delay;
  }
  void join_slowly(const Offer& packet);

  bool slotted_;
  bool one_queue_;
  bool may_drop_;
  Port outputs_;
  std::int64_t links_;
  std::vector<double> rates_;
  std::int64_t slot_;
  double unit_;
  PacketBook& book_;
  analytic::laws::IdealQueues queues_;
  std::deque<Offer> undecided_;                             // in the order of their serial numbers
  std::set<std::pair<std::uint64_t, std::uint32_t>> lost_;  // copies of packets that keep others
  std::vector<Offer> due_;
  std::size_t next_look_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t copies_ = 0;
  double packet_time_ = 0;
  double copy_time_ = 0;
};

}  // namespace switchbench::testbench
