#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <switchbench/testbench/design.hpp>
#include <switchbench/tlm/payload_pool.hpp>

#include "monitors/event.hpp"
#include "monitors/packed_outputs.hpp"
#include "monitors/packet_book.hpp"
#include "monitors/tallies.hpp"
#include "traffic/source.hpp"

namespace switchbench::testbench {

/// Follows every copy from its source to the fabric's output sockets, or to its drop: times it by SystemC's
/// clock, and holds it against the fabric's contract.
class Monitor : public sc_core::sc_module, private IngressPorts::Receiver {
 public:
  struct Setup {
    Contract contract;
    bool lossless = false;
    Source* saturated_source = nullptr;  ///< Is told when packets leave.
    EventObserver on_event;
  };

  InputSockets in;

  /// `fabric` and `instruments` outlive the monitor. The caller binds `in`.
  Monitor(const sc_core::sc_module_name& name, models::Fabric& fabric, const Instruments& instruments,
          Setup setup);

  /// Opens the books on a packet created at `time`, and makes `write` that packet.
  void issue(const Arrival& arrival, Ticks time, Payload& write);
  /// Notes that the fabric kept a packet waiting at its socket.
  void note_late_entry(const Payload& write, Ticks due, Ticks accepted);
  /// Completes the checks on the copies seen so far. Call it between slots.
  void flush();

  [[nodiscard]] const Tallies& tallies() const { return tallies_; }
  [[nodiscard]] const PacketBook& book() const { return book_; }
  [[nodiscard]] std::uint64_t delivered() const { return delivered_; }
  [[nodiscard]] std::uint64_t dropped_copies() const { return dropped_copies_; }
  [[nodiscard]] std::uint64_t digest() const { return digest_; }
  /// Slots that the finished copies spent inside the fabric, its pipeline aside.
  [[nodiscard]] double residence() const { return tallies_.total().copy_delay + residence_correction_; }
  /// The first breach of each check that has failed, by the check's name.
  [[nodiscard]] const std::map<std::string, std::string>& breaches() const { return breaches_; }

 private:
  /// Hands an analysis port's events to a member function.
  class Tap final : public tlm::tlm_analysis_if<models::PacketEvent> {
   public:
    using Handler = void (Monitor::*)(const models::PacketEvent&);
    Tap(Monitor& monitor, Handler handler) : monitor_(monitor), handler_(handler) {}
    void write(const models::PacketEvent& event) override { (monitor_.*handler_)(event); }

   private:
    Monitor& monitor_;
    Handler handler_;
  };

  tlm::tlm_response_status receive(Port output, const tlm::tlm_generic_payload& write, Ticks time) override;
  void on_drop(const models::PacketEvent& event);
  void on_handover(const models::PacketEvent& event);

  void enter_instant(Ticks time);
  Record* identify(Port output, const tlm::tlm_generic_payload& write);
  bool account(Record& record, std::uint32_t copy, Ticks time);
  void check_place(const Record& record, std::uint32_t copy, Port output, std::uint64_t address);
  void check_order(const Record& record, Port destination);
  void hash(const Record& record, std::uint32_t copy, Cycles cycle, Port port, bool dropped);
  void finish(Record& record);
  [[nodiscard]] double slots_between(Ticks from, Ticks to) const;
  /// Out of line, so that building the message costs the path that passes nothing.
  template <class... Numbers>
  [[gnu::cold, gnu::noinline]] void breach(const char* check, Ticks time, const Record* record,
                                           const char* format, Numbers... numbers);

  const Instruments& instruments_;
  Setup setup_;
  Clock clock_;
  Ticks slot_;
  double slot_ticks_;
  double least_delay_;
  Ticks pipeline_;
  Port outputs_;
  IngressPorts ports_;
  Tap drops_{*this, &Monitor::on_drop};
  Tap handovers_{*this, &Monitor::on_handover};

  PacketBook book_;
  Tallies tallies_;
  PackedOutputs packed_;
  std::vector<std::uint64_t> latest_serial_;  // to leave, by input or by flow
  struct LineUse {
    Ticks time = 0;
    std::uint32_t copies = 0;
  };
  std::vector<LineUse> lines_;

  Ticks instant_ = 0;  // of the departures being received
  Cycles instant_cycle_;
  std::uint64_t delivered_ = 0;
  std::uint64_t dropped_copies_ = 0;
  std::uint64_t digest_ = 0;
  double residence_correction_ = 0;  // dropped copies' time inside, less everyone's time outside the socket
  std::map<std::string, std::string> breaches_;
};

}  // namespace switchbench::testbench
