#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/testbench/driver.hpp>
#include <switchbench/testbench/sinks.hpp>
#include <switchbench/tlm/protocol_checker.hpp>

#include "monitors/ledger.hpp"
#include "plan/plan.hpp"
#include "scoreboard/invariants.hpp"
#include "scoreboard/observation.hpp"

namespace switchbench::testbench {

/// A plan's fabric, with any links before it.
struct BuiltFabric {
  std::unique_ptr<models::Fabric> whole;
  models::LinkedFabric* links = nullptr;  ///< `whole` again if it has links, else null.

  models::Fabric& operator*() const { return *whole; }
  models::Fabric* operator->() const { return whole.get(); }
};

/// Throws InputError if the fabric refuses its configuration.
[[nodiscard]] BuiltFabric build_fabric(const Plan& plan, Instruments& instruments);

/// The elaborated testbench: driver, fabric and sinks, bound by their sockets. SystemC elaborates once, so a
/// process can have only one.
class Bench {
 public:
  /// Throws InputError if the fabric refuses its configuration.
  Bench(const Plan& plan, EventObserver on_event);

  /// Simulates that many slots, or fewer if the driver stops or the fabric reports a fault.
  void advance(Slots slots);

  /// Stops the traffic and simulates until nothing is in flight or nothing moves. Returns false if it was
  /// ended early, by a fault or by `keep_going`, which is polled.
  bool drain(const std::function<bool()>& keep_going);

  /// Whole slots until anything next happens; 0 if nothing ever will.
  [[nodiscard]] Slots idle_ahead() const;

  /// Slots that have begun.
  [[nodiscard]] Slots elapsed() const;

  [[nodiscard]] const models::Fabric& fabric() const { return *fabric_; }
  [[nodiscard]] const Driver& driver() const { return *driver_; }
  [[nodiscard]] const Ledger& ledger() const { return *ledger_; }
  /// Whether the traffic was stopped because the backlog reached its limit.
  [[nodiscard]] bool swamped() const { return swamped_; }
  [[nodiscard]] Environment environment() const;
  [[nodiscard]] Sampling sampling() const;

  /// The SystemC error that ended the simulation: the name of its check, and its message.
  [[nodiscard]] const std::optional<std::pair<std::string, std::string>>& fault() const { return fault_; }

 private:
  void make_source();
  void connect(OutputSockets& from, InputSockets& to, const std::string& checker_name);
  void simulate(Slots slots, sc_core::sc_starvation_policy policy);

  const Plan& plan_;
  const std::vector<RareStates::Group> rare_states_ = rare_groups(plan_.traffic);
  Instruments instruments_;
  BuiltFabric fabric_;
  std::unique_ptr<Source> source_;
  std::unique_ptr<Ledger> ledger_;
  std::unique_ptr<Sinks> sinks_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::unique_ptr<ProtocolChecker>> checkers_;
  bool swamped_ = false;
  std::optional<std::pair<std::string, std::string>> fault_;
};

}  // namespace switchbench::testbench
