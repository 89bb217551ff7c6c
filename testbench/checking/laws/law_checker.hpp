#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/testbench/instruments.hpp>

#include "laws/node_laws.hpp"
#include "laws/stage.hpp"
#include "monitors/beats.hpp"
#include "monitors/breaches.hpp"
#include "monitors/observer.hpp"

namespace switchbench::testbench {

/// Checks a fabric against the laws of its one or two stages. It reports the first breach, and then stops.
class LawChecker final : public Observer, private BeatSender::Watcher {
 public:
  /// A slotted fabric's own SlotRecord goes to NodeLaws. For any other fabric, a Stage rebuilds the slots
  /// from the socket traffic, and the fabric's `handed_over` events join two stages. With `links`, the laws
  /// apply to the core behind them.
  LawChecker(const std::vector<analytic::Architecture>& stages, models::Fabric& whole,
             const models::LinkedFabric* links, const Instruments& instruments, PacketTable& packet_table,
             Breaches& breaches);

  /// Whether it works from socket traffic, and so must be added to the ledger's observers.
  [[nodiscard]] bool needs_sockets() const { return first_.has_value(); }
  void offered(Record& packet, const Arrival& arrival) override;
  void entered(const Record& packet, Ticks time) override;
  void handed_over(const Record& packet, Port destination, Ticks time) override;
  void left(const Record& packet, const Exit& exit) override;
  void dropped(const Record& packet, std::uint32_t copy, Port destination, Ticks time) override;
  void catch_up(bool to_the_end) override;
  void accept(Port input, Ticks time);
  void hold(Port output, Ticks time, Ticks until);

  [[nodiscard]] bool needs_acceptances() const;
  [[nodiscard]] std::vector<analytic::laws::Promise> promises() const;

  /// Whether the laws determine everything about service except which of the waiting packets goes next.
  [[nodiscard]] bool fixes_service(bool multicast) const;
  [[nodiscard]] bool fixes_drops() const { return !stages_.empty() && !held_; }
  /// Whether the laws also checked that order, on which the loss of a finite buffer depends.
  [[nodiscard]] bool fixes_order() const;

 private:
  [[nodiscard]] static Stage::Cell cell_of(const Record& packet, Port output) {
    return {packet.id, packet.input,        static_cast<std::uint16_t>(output), packet.fanout, 1,
            0,         packet.traffic_class};
  }
  template <class Event>
  void tell(std::optional<Stage>& stage, Event event) {
    if (!stage) return;
    try {
      event(*stage);
    } catch (const analytic::laws::Breach& breach) {
      report(breach, *stage);
    }
  }
  [[gnu::cold]] void report(const analytic::laws::Breach& breach, const Stage& stage);
  [[nodiscard]] std::string describe(const analytic::laws::Breach& breach, std::vector<Stage::Cell> waiting,
                                     const std::vector<std::uint64_t>& sent) const;
  void on_beat(std::uint64_t id, Port output, Ticks time) override;
  void on_stall(Port output, Ticks time) override { hold(output, time, time); }
  void send_from_first(const Record& packet, Port output, Ticks time);
  void send_from_second(const Record& packet, Port output, Ticks time);

  std::vector<analytic::Architecture> stages_;
  bool two_stages_;
  bool slotted_;
  bool behind_links_;
  bool holds_reach_first_;
  Port outputs_;
  PacketTable& packet_table_;
  Breaches& breaches_;
  std::deque<NodeLaws> nodes_;
  std::optional<Stage> first_;
  std::optional<Stage> second_;
  bool held_ = false;
};

}  // namespace switchbench::testbench
