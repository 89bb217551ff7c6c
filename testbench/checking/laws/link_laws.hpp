#pragma once

#include <memory>
#include <vector>

#include <switchbench/analytic/services.hpp>
#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "monitors/breaches.hpp"

namespace switchbench::testbench {

/// Feeds the events on a fabric's links to their laws, until the first breach. Since it sees each frame
/// arrive and leave, it also measures latency from first bit in to first bit out.
class LinkLaws final : private tlm::tlm_analysis_if<models::LinkRecord>,
                       private tlm::tlm_analysis_if<models::SlotRecord> {
 public:
  LinkLaws(const analytic::services::Switch& promised, models::LinkedFabric& links, PacketTable& packet_table,
           Breaches& breaches);

  /// Calls `event(laws, packet)`.
  template <class Event>
  [[gnu::always_inline]] void tell(const Record& record, Event event) {
    if (!laws_) return;
    try {
      event(*laws_, analytic::services::Packet{record.id, record.input, record.output, record.size,
                                               record.traffic_class, record.size});
    } catch (const analytic::laws::Breach& breach) {
      report(breach);
    }
  }

  /// By class, in ticks; empty without lines.
  [[nodiscard]] const std::vector<Sums>& first_bit_latencies() const { return latencies_; }

 private:
  void write(const models::LinkRecord& record) override;
  void write(const models::SlotRecord& record) override;
  [[gnu::cold]] void report(const analytic::laws::Breach& breach);

  PacketTable& packet_table_;
  Breaches& breaches_;
  Ticks slot_;
  Ticks pipeline_ = 0;  // from the core's decision to its output
  bool pauses_;
  std::unique_ptr<analytic::services::Laws> laws_;
  std::vector<Ticks> first_bits_;  // arrival times, indexed like the packet table
  std::vector<Sums> latencies_;
};

}  // namespace switchbench::testbench
