#pragma once

#include <switchbench/testbench/load.hpp>

#include "common/catalog.hpp"
#include "plan/plan.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {

/// The source of a whole scenario, without its switch.
class PlannedTraffic {
 public:
  explicit PlannedTraffic(const Words& settings) : plan_(plan_of(settings)) {}

  struct Sent {
    std::int64_t slot;
    testbench::Arrival packet;
  };

  [[nodiscard]] const testbench::Traffic& traffic() const { return plan_.traffic; }

  /// Each packet is delivered as soon as it has been made.
  [[nodiscard]] std::vector<Sent> packets(std::int64_t slots) const {
    const auto source = plan_.make_source(plan_.traffic, {});
    std::vector<Sent> all;
    for (std::int64_t slot = 0; slot < slots; ++slot) {
      std::vector<testbench::Arrival> arrivals;
      source->generate(arrivals);
      for (const testbench::Arrival& one : arrivals) {
        all.push_back({slot, one});
        source->on_delivery({one.input, one.output, one.label});
      }
    }
    return all;
  }

  /// By input, the Gb/s that its packets take on a line.
  [[nodiscard]] std::vector<double> gbps(std::int64_t slots) const {
    const double ns =
        to_time(plan_.config.clock.ticks(Slots(1))).to_seconds() * 1e9 * static_cast<double>(slots);
    std::vector<double> rates(plan_.config.inputs);
    for (const Sent& sent : packets(slots)) rates[sent.packet.input] += 8 * (sent.packet.bytes + 20) / ns;
    return rates;
  }

 private:
  static testbench::Plan plan_of(const Words& settings) {
    testbench::Scenario scenario("test", {});
    for (const std::string& setting : Words{"fabric.kind=shared-memory"} + settings)
      testbench::apply_override(scenario, setting);
    return testbench::make_plan(scenario, testbench::built_in_kinds());
  }

  testbench::Plan plan_;
};

/// `switchbench run` with only these settings, for what it prints.
inline Outcome run_settings(const Words& settings) {
  Words arguments = {"run", "/dev/null"};
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return run_program(arguments);
}

}  // namespace switchbench::test
