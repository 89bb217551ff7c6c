#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/driver.hpp>
#include <switchbench/tlm/payload_pool.hpp>

#include "laws/ideal_switch.hpp"
#include "laws/law_checker.hpp"
#include "monitors/class_metrics.hpp"
#include "monitors/event.hpp"
#include "monitors/exit_checks.hpp"
#include "monitors/flow_metrics.hpp"
#include "monitors/head_waits.hpp"
#include "monitors/packed_outputs.hpp"
#include "monitors/tallies.hpp"

namespace switchbench::testbench {

/// Follows every copy from its source to the fabric's output, or to its drop. It times each by SystemC's
/// clock, and checks it against the fabric's contract. What only some runs need is left to observers.
class Ledger final : public Driver::Book,
                     public IngressPorts::Receiver,
                     public models::DirectPorts::Receiver {
 public:
  struct Setup {
    Contract contract;
    bool lossless = false;
    double cycle_ns = 1;
    Source* listener = nullptr;  ///< Is told of each packet's end.
    EventObserver on_event = {};
    std::vector<analytic::Architecture> stages = {};  ///< The architecture whose laws are checked.
    std::optional<ClassMetrics::Setup> class_metrics =
        {};  ///< With links, the `stages` are those of the core.
    std::optional<FlowMetrics::Setup> flows = {};
  };

  /// `fabric` and `instruments` outlive the ledger.
  Ledger(models::Fabric& fabric, const Instruments& instruments, Setup setup);

  // For packets that the ledger makes itself, and recognises by their data.
  void issue(const Arrival& arrival, Ticks time, Payload& write) override;
  void note_late_entry(const Payload& write, Ticks due, Ticks accepted) override;
  tlm::tlm_response_status receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) override;
  /// The same for a whole slot.
  void issue(const std::vector<Arrival>& arrivals, models::DirectPorts& fabric);
  void take(const std::vector<models::SlotRecord::Cell>& copies, Ticks time) override;
  /// Binds to the fabric's drop and hand-over events, which name those packets by their records' ids.
  void listen_to(models::Fabric& fabric);

  // For packets made by a user's modules.
  Record& open(const Arrival& arrival, Ticks time);
  /// Forgets a packet that the fabric answered with an error.
  void withdraw(std::uint64_t id);
  void depart(std::uint64_t id, std::uint32_t copy, Port output, std::uint64_t address, Ticks time);
  void on_drop(const models::PacketEvent& event);
  void note_breach(const char* check, Ticks time, const char* what) {
    breaches_.add(check, time, nullptr, what);
  }

  /// From now on an output may be held back, so its packets may be overtaken by those for other outputs. With
  /// `off_the_grid`, packets may also leave between the ends of slots.
  void allow_slow_targets(bool off_the_grid);

  /// Completes the checks on the copies seen so far. Call it between slots.
  void flush();

  [[nodiscard]] LawChecker& law_checker() { return law_checker_; }
  [[nodiscard]] const LawChecker& law_checker() const { return law_checker_; }

  [[nodiscard]] const Tallies& tallies() const { return tallies_; }
  /// Null in a run without classes, bytes, links or flows.
  [[nodiscard]] const ClassMetrics* class_metrics() const {
    return class_metrics_ ? &*class_metrics_ : nullptr;
  }
  /// Null in a run without flows.
  [[nodiscard]] const FlowMetrics* flows() const { return flows_ ? &*flows_ : nullptr; }
  /// The histograms of Tallies::Histogram, then of the classes and the flows, each with its mean's name.
  [[nodiscard]] std::vector<std::pair<std::string, const DelayHistogram*>> distributions() const;
  [[nodiscard]] std::vector<const DelayHistogram*> histograms() const;
  [[nodiscard]] const PacketTable& packet_table() const { return packet_table_; }
  [[nodiscard]] std::uint64_t delivered() const { return packet_table_.closed() - undelivered_; }
  [[nodiscard]] std::uint64_t dropped_copies() const { return dropped_copies_; }
  [[nodiscard]] std::uint64_t digest() const { return digest_; }
  /// Slots that the finished copies spent inside the fabric, its pipeline aside.
  [[nodiscard]] double residence() const { return tallies_.total().copy_delay().sum + residence_correction_; }
  /// The first breach of each check that has failed, by the check's name.
  [[nodiscard]] const std::map<std::string, std::string>& breaches() const { return breaches_.all(); }
  [[nodiscard]] const models::Fabric& fabric() const { return fabric_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Instruments& instruments() const { return instruments_; }
  /// The metrics that every fabric has, and then those of the instruments, classes and flows.
  [[nodiscard]] const std::vector<Metric>& metrics() const { return metrics_; }
  /// The prefix of the names of the ideal switch's metrics.
  static constexpr std::string_view ideal = "ideal ";
  /// The index in `metrics()` of the whole fabric's metric with that name.
  [[nodiscard]] std::optional<std::size_t> find_metric(std::string_view name) const;
  [[nodiscard]] bool holds(std::uint64_t id) { return packet_table_.find(id) != nullptr; }

 private:
  /// Hands an analysis port's events to a member function.
  class Tap final : public tlm::tlm_analysis_if<models::PacketEvent> {
   public:
    using Handler = void (Ledger::*)(const models::PacketEvent&);
    Tap(Ledger& ledger, Handler handler) : ledger_(ledger), handler_(handler) {}
    void write(const models::PacketEvent& event) override { (ledger_.*handler_)(event); }

   private:
    Ledger& ledger_;
    Handler handler_;
  };
  /// A packet's data: its id and a hash of it, so that any changed bit shows.
  using Words = std::array<std::uint64_t, 2>;

  [[nodiscard]] bool has_sizes() const { return setup_.class_metrics && setup_.class_metrics->sized; }
  [[nodiscard]] LineCheck line_check(bool on_the_grid) const;
  [[nodiscard]] OrderCheck order_check() const;
  void list_metrics();

  Record& enter(const Arrival& arrival, Ticks time, float length);
  template <bool plain>
  void issue_all(const std::vector<Arrival>& arrivals, PacketPool& pool);
  template <bool plain>
  void issue(const Arrival& arrival, Ticks time, PacketTag& tag, unsigned char* data);
  void enter_instant(Ticks time);
  Record* identify(Port output, const Words& data);
  void report_unknown_packet(Port output, std::uint64_t id, std::uint64_t check);
  template <bool alone>
  void leave(Record& record, std::uint32_t copy, Port output, std::uint64_t address);
  void tell_of_exit(const Record& record, const Exit& exit);
  void leave(Record& record, std::uint32_t copy, Port output, std::uint64_t address);
  bool account(Record& record, std::uint32_t copy, Ticks time);
  void on_entry(const models::PacketEvent& event);
  void on_handover(const models::PacketEvent& event);

  [[nodiscard]] Port destination_of(const Record& record, std::uint32_t copy) const {
    const Port unwrapped = record.output + copy;
    return unwrapped < outputs_ ? unwrapped : unwrapped - outputs_;
  }
  [[nodiscard]] double slots_between(Ticks from, Ticks to) const;

  const models::Fabric& fabric_;
  const Instruments& instruments_;
  Setup setup_;
  Clock clock_;
  Ticks slot_;
  double slot_ticks_;
  std::int64_t least_delay_;  // ticks
  Ticks pipeline_;
  Port outputs_;
  std::uint8_t last_lane_;
  float length_unit_;  // 0 where the fabric ignores a packet's length, else 1
  Tap drops_{*this, &Ledger::on_drop};
  Tap entries_{*this, &Ledger::on_entry};
  Tap handovers_{*this, &Ledger::on_handover};

  PacketTable packet_table_;
  Breaches breaches_;
  OrderCheck order_;
  LineCheck lines_;
  Tallies tallies_;
  std::optional<HeadWaits> heads_;
  std::optional<IdealSwitch> ideal_;  // only if packets are single cells
  LawChecker law_checker_;
  std::optional<ClassMetrics> class_metrics_;
  std::optional<FlowMetrics> flows_;
  std::optional<PackedOutputs> packed_;
  std::vector<std::unique_ptr<Observer>> listeners_;
  std::vector<Observer*> observers_;  // those of the above that this run needs
  bool is_watched_ = false;           // There are observers, or an `on_departure` hook.
  bool heads_leave_ = false;          // There are `heads_`, and they cross straight to their outputs.
  std::vector<Metric> metrics_;
  std::vector<Packet*> issued_;

  // The fanout that takes the unicast path: 1, and then 0 once a multicast packet has left. Mixed traffic
  // thus always takes the general path, rather than an unpredictable branch.
  std::uint32_t lone_fanout_ = 1;
  Ticks instant_ = 0;  // of the departures being received
  EventHash instant_hash_{Cycles(0)};
  std::uint64_t undelivered_ = 0;  // closed records that were not delivered whole
  std::uint64_t dropped_copies_ = 0;
  std::uint64_t digest_ = 0;
  double residence_correction_ = 0;  // dropped copies' time inside, less all waits at the input sockets
};

}  // namespace switchbench::testbench
