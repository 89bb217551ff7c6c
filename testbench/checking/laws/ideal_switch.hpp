#pragma once

#include <deque>
#include <set>
#include <vector>

#include <switchbench/analytic/laws.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/packet_table.hpp"

namespace switchbench::testbench {

/// A reference for a fabric's delay: an output-queued switch with unlimited buffers, fed with the packets
/// that the fabric delivers. A copy network's copies may take any output, so for it all outputs share one
/// queue.
class IdealSwitch {
 public:
  /// If the fabric `may_drop`, a packet is queued only once it is known to be delivered. `packet_table` must
  /// outlive this.
  IdealSwitch(const Contract& contract, Port outputs, std::vector<double> output_rates, Ticks slot,
              bool may_drop, PacketTable& packet_table);

  void offer(const Record& record) {
    if (record.fanout != quick_fanout_) return offer_general(record);
    join_plain(record.output, record.created);
  }
  void drop(const Record& record, std::uint32_t first_copy, std::uint32_t copies);
  void catch_up();

  /// In slots: `delays` is to each packet's last copy, and `copy_delays` is of every copy.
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
  void offer_general(const Record& record);
  void insert_sorted(const Offer& packet);
  void join_all(std::vector<Offer>& packets);
  void join(const Offer& packet);
  std::int64_t join_whole(const Offer& packet, Port queue, Port output);

  bool slotted_;
  bool one_queue_;
  bool may_drop_;
  Port outputs_;
  std::int64_t links_;
  // 1 if each output sends one cell a slot, else 0. Packets of this fanout take `join_plain`.
  std::uint32_t plain_fanout_;
  std::uint32_t quick_fanout_;  // the same, but 0 if packets may be dropped
  std::vector<double> rates_;
  std::int64_t slot_;
  double unit_;
  PacketTable& packet_table_;
  analytic::laws::IdealQueues queues_;
  std::deque<Offer> undecided_;  // fate unknown; by serial number
  // The id and copy number of each copy dropped from a packet that keeps others.
  std::set<std::pair<std::uint64_t, std::uint32_t>> lost_;
  std::vector<std::vector<Offer>> unsorted_;  // by output, one slot's packets
  Ticks slot_start_ = 0;
  std::size_t next_look_ = 0;
  std::int64_t latest_ = 0;  // the time of the latest arrival
  std::int64_t turns_ = 0;   // the same, in turns of a link
  struct Total {
    std::uint64_t count = 0;
    double sum = 0;

    void add(double ticks) {
      ++count;
      sum += ticks;
    }
  };
  Total plain_;
  Total packets_;  // the packets that are not in `plain_`
  Total copies_;
};

}  // namespace switchbench::testbench
