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

/// Holds a fabric to the laws of its one or two stages, until the first breach.
class LawChecker final : public Observer, private BeatSender::Watcher {
 public:
  /// The laws read a slotted fabric's own record. For any other, it is pieced together from what the sockets
  /// show, and two stages meet at the fabric's hand-over. With `links`, they are the laws of its core.
  LawChecker(const std::vector<analytic::Architecture>& stages, models::Fabric& whole,
             const models::LinkedFabric* links, const Instruments& instruments, PacketTable& book,
             Breaches& breaches);

  /// Whether it must be an observer.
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

  /// Whether the laws left free only the choice among waiting packets.
  [[nodiscard]] bool fixes_service(bool multicast) const;
  [[nodiscard]] bool fixes_drops() const { return !stages_.empty() && !held_; }
  /// Whether they also judged the order, which decides how often a finite buffer is full.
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
  PacketTable& book_;
  Breaches& breaches_;
  std::deque<NodeLaws> nodes_;
  std::optional<Stage> first_;
  std::optional<Stage> second_;
  bool held_ = false;
};

}  // namespace switchbench::testbench
