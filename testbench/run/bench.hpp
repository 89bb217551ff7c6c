#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <switchbench/tlm/protocol_checker.hpp>

#include "monitors/driver.hpp"
#include "monitors/monitor.hpp"
#include "scenario/plan.hpp"

namespace switchbench::testbench {

/// The elaborated testbench: driver, fabric and monitor, bound by their sockets. SystemC allows one a
/// process.
class Bench {
 public:
  /// Throws InputError if the fabric refuses its configuration.
  Bench(const Plan& plan, EventObserver on_event);

  /// Simulates that many slots, or fewer if the driver stops or the fabric reports a fault.
  void advance(Slots slots);

  /// Stops the traffic and simulates until nothing is in flight or nothing moves. False if `keep_going`,
  /// which is asked now and then, or a fault ended it sooner.
  bool drain(const std::function<bool()>& keep_going);

  /// Whole slots until anything next happens; 0 if nothing ever will.
  [[nodiscard]] Slots idle_ahead() const;

  /// Slots that have begun.
  [[nodiscard]] Slots elapsed() const;

  [[nodiscard]] const models::Fabric& fabric() const { return *fabric_; }
  [[nodiscard]] const Driver& driver() const { return *driver_; }
  [[nodiscard]] const Monitor& monitor() const { return *monitor_; }
  [[nodiscard]] const Instruments& instruments() const { return instruments_; }
  [[nodiscard]] const std::vector<Metric>& metrics() const { return metrics_; }
  /// Where among them the whole fabric's metric of that name is.
  [[nodiscard]] std::optional<std::size_t> find_metric(std::string_view name) const;
  [[nodiscard]] std::uint64_t checked_transactions() const;
  /// The SystemC error that ended the simulation: the name of its check, and its message.
  [[nodiscard]] const std::optional<std::pair<std::string, std::string>>& fault() const { return fault_; }

 private:
  void connect(OutputSockets& from, InputSockets& to, const std::string& checker_name);
  void simulate(Slots slots, sc_core::sc_starvation_policy policy);

  Instruments instruments_;
  std::unique_ptr<models::Fabric> fabric_;
  std::unique_ptr<Source> source_;
  std::unique_ptr<Monitor> monitor_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::unique_ptr<ProtocolChecker>> checkers_;
  std::vector<Metric> metrics_;
  std::optional<std::pair<std::string, std::string>> fault_;
};

}  // namespace switchbench::testbench
