#pragma once

#include <deque>
#include <set>
#include <vector>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/packet_table.hpp"

namespace switchbench::testbench {

/// The delays that the packets which a fabric delivers would have had in an unlimited queue at each output. A
/// copy network's copies take any output, so they share one queue.
class IdealSwitch {
 public:
  /// If the fabric `may_drop`, a packet joins only once its fate is known. `book` outlives this.
  IdealSwitch(const Contract& contract, Port outputs, std::vector<double> output_rates, Ticks slot,
              bool may_drop, PacketTable& book);

  void offer(const Record& record) {
    if (record.fanout != quick_fanout_) return take_slowly(record);
    join_plain(record.output, record.created);
  }
  void drop(const Record& record, std::uint32_t first_copy, std::uint32_t copies);
  void catch_up();

  /// Until a packet's last copy, and of each copy.
  [[nodiscard]] Sums delays() const {
    return {static_cast<double>(plain_.count + packets_.count), (plain_.sum + packets_.sum) / unit_};
  }
  [[nodiscard]] Sums copy_delays() const {
    return {static_cast<double>(plain_.count + copies_.count), (plain_.sum + copies_.sum) / unit_};
  }

 private:
  struct Offer {
    std::uint64_t id;
    Ticks created;
    float length;
    std::uint16_t output;
    std::uint16_t fanout;
  };

  [[nodiscard]] bool is_plain(std::uint32_t fanout) const { return fanout == plain_fanout_; }
  void join_plain(Port output, Ticks created) {
    const auto arrival = static_cast<std::int64_t>(created);
    plain_.add(static_cast<double>(queues_.join(output, arrival, slot_) - arrival));
  }
  void take_slowly(const Record& record);
  void sort_in(const Offer& packet);
  void join_all(std::vector<Offer>& packets);
  void join(const Offer& packet);
  std::int64_t join_whole(const Offer& packet, Port queue, Port output);

  bool slotted_;
  bool one_queue_;
  bool may_drop_;
  Port outputs_;
  std::int64_t links_;
  std::uint32_t plain_fanout_;  // 1 where an output sends one cell a slot, else 0
  std::uint32_t quick_fanout_;  // the same, if no packet may be dropped
  std::vector<double> rates_;
  std::int64_t slot_;
  double unit_;
  PacketTable& book_;
  analytic::laws::IdealQueues queues_;
  std::deque<Offer> undecided_;                             // in the order of their serial numbers
  std::set<std::pair<std::uint64_t, std::uint32_t>> lost_;  // copies of packets that keep others
  std::vector<std::vector<Offer>> unsorted_;                // by output, of one slot
  Ticks slot_start_ = 0;
  std::size_t next_look_ = 0;
  std::int64_t latest_ = 0;  // arrival
  std::int64_t turns_ = 0;   // of a link until then
  struct Total {
    std::uint64_t count = 0;
    double sum = 0;

    void add(double ticks) {
      ++count;
      sum += ticks;
    }
  };
  Total plain_;
  Total packets_;  // the others
  Total copies_;
};

}  // namespace switchbench::testbench
