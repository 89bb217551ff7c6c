#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <switchbench/testbench/source.hpp>
#include <switchbench/tlm/egress_ports.hpp>

namespace switchbench::testbench {

/// Wakes once a slot and writes a source's packets into a fabric's sockets. An unslotted fabric gets each
/// with its offset as the timing annotation. A packet's data is 16 bytes.
class Driver : public sc_core::sc_module {
 public:
  /// Makes and tracks the packets. Without a Book, the driver numbers them from 1.
  class Book {
   public:
    /// Makes `write` the packet `arrival`, created at `time`.
    virtual void issue(const Arrival& arrival, Ticks time, Payload& write) = 0;
    /// The fabric kept a packet waiting at its socket.
    virtual void note_late_entry(const Payload& write, Ticks due, Ticks accepted) = 0;

   protected:
    ~Book() = default;
  };

  struct Setup {
    Port inputs = 0;
    Clock clock = {};
    bool slotted = true;
    Book* book = nullptr;
    /// Called before each slot. Without it, slots that the source knows to be empty are skipped.
    std::function<void()> every_slot = {};
    /// Asked before each slot that is not skipped; true ends the traffic.
    std::function<bool()> ends = {};
    /// Told of each packet as the fabric accepts it.
    std::function<void(Port input, Ticks time)> on_accept = {};
    /// If set, it gets each slot's packets in place of the sockets.
    std::function<void(const std::vector<Arrival>&)> send_slot = {};
  };

  OutputSockets out;

  /// `source` and any `Setup::book` outlive the driver. The caller binds `out`.
  Driver(const sc_core::sc_module_name& name, Source& source, Setup setup);

  /// Sends nothing after the current slot.
  void stop() { stopped_ = true; }
  [[nodiscard]] bool stopped() const { return stopped_; }
  /// When it stopped by itself, or nothing if it has not.
  [[nodiscard]] std::optional<Ticks> end_time() const { return end_time_; }
  /// Copies that the fabric has not accepted yet.
  [[nodiscard]] std::uint64_t waiting_copies() const { return ports_.waiting_copies(); }

 private:
  void drive();
  void write_each();
  void number(const Arrival& arrival, Ticks time, Payload& write);

  Source& source_;
  Setup setup_;
  Ticks slot_;
  sc_core::sc_time slot_time_;
  EgressPorts ports_;
  std::vector<Arrival> arrivals_;
  sc_core::sc_event next_slot_;
  std::uint64_t issued_ = 0;
  bool stopped_ = false;
  std::optional<Ticks> end_time_;
};

}  // namespace switchbench::testbench
