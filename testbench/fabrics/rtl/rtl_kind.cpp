#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <switchbench/testbench/design.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "common/input_metric.hpp"
#include "rtl/read_build.hpp"
#include "rtl/rtl_switch.hpp"

namespace switchbench::testbench {
namespace {

using stream::RtlSwitch;
using stream::Rule;

stream::Subject read_subject(Scenario& scenario, const models::FabricConfig& config) {
  stream::Subject subject;
  subject.build = stream::read_build(scenario, config);
  subject.pinout = stream::find_pins(scenario, subject.build.pins, config.inputs, config.outputs);
  subject.may_drop = scenario.flag("fabric.may_drop", false);
  if (subject.pinout.outputs[0].last.width != 0)
    subject.interleaves = scenario.flag("fabric.interleaves", false);
  subject.seed = config.seed;
  if (scenario.has("fabric.startup"))
    subject.startup = static_cast<std::uint64_t>(scenario.integer("fabric.startup", {0, 100'000'000}));
  const std::vector<std::string> names(stream::rule_names.begin(), stream::rule_names.end());
  for (const std::string& name : scenario.choices("fabric.waive", names))
    subject.waived.insert(static_cast<Rule>(std::find(names.begin(), names.end(), name) - names.begin()));
  try {
    static_cast<void>(stream::Pattern(subject, subject.pinout.encodings[0]));
  } catch (const models::ConfigError& error) {
    scenario.reject(error.setting(), error.what());
  }
  return subject;
}

/// What a run that ends without a fault has shown, and what it has not.
std::vector<std::pair<std::string, std::string>> statements(const stream::Subject& subject,
                                                            const RtlSwitch& fabric) {
  const stream::Pinout& pinout = subject.pinout;
  const stream::StressResult& stressed = fabric.stress_result();
  const auto joined = [](const std::vector<std::string>& parts) {
    return fmt::to_string(fmt::join(parts, "; "));
  };
  std::vector<std::string> kept;
  if (!pinout.resets.empty() && subject.claims(Rule::reset))
    kept.emplace_back("no output was valid in reset");
  if (!pinout.out_credits && subject.claims(Rule::hold))
    kept.emplace_back("no output withdrew or changed a beat");
  if (pinout.out_credits) kept.emplace_back("no output sent without a credit");
  if (pinout.in_credits > 0U) kept.emplace_back("no input returned a credit that was not spent");
  std::vector<std::string> unchecked = pinout.unchecked;
  unchecked.insert(unchecked.end(), stressed.sidebands.unchecked.begin(), stressed.sidebands.unchecked.end());
  return {{"pins", pinout.summary + "; the destination is " + fabric.encoding().describe()},
          {"handshake", joined(kept)},
          {"framing", pinout.outputs[0].last.width != 0 ? "each beat kept its marks" : ""},
          {"sidebands", joined(stressed.sidebands.carried)},
          {"stress", stressed.cycles == 0 ? ""
                                          : fmt::format("{} packets in {} cycles, with {}", stressed.packets,
                                                        stressed.cycles, joined(stressed.phases))},
          {"waived", joined(names_of(subject.waived))},
          {"unchecked", joined(unchecked)},
          {"rtl", "no assertion failed and the logic settled, under " + subject.build.verilator}};
}

models::FabricConfig clocked_by_cycle(Scenario& scenario, models::FabricConfig config) {
  const std::string key = "clock.cycles_per_slot";
  if (scenario.has(key) && !scenario.entries().at(key).optional && config.clock.cycles_per_slot != Cycles(1))
    scenario.reject(key, "a slot of RTL is one cycle");
  if (config.buffer) scenario.reject("fabric.buffer", "RTL has the buffers that its parameters give it");
  scenario.set(key, {{std::int64_t{1}}, scenario.name()});
  config.clock.cycles_per_slot = Cycles(static_cast<std::uint64_t>(scenario.integer(key, {1, 1})));
  return config;
}

class RtlDesign final : public Design {
 public:
  RtlDesign(Scenario& scenario, const models::FabricConfig& config)
      : config_(clocked_by_cycle(scenario, config)),
        ready_(scenario.by_port("sink.ready", config.outputs, {Sinks::least_ready, 1}, 1.0)),
        subject_(read_subject(scenario, config)),
        packet_mix_(stream::read_packet_mix(scenario, config_, RtlDesign::contract())) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.beats = true;
    contract.copies_per_slot = static_cast<std::uint32_t>(std::ceil(1 / subject_.pinout.out_period));
    contract.framed = subject_.is_framed();
    contract.may_drop = contract.unlimited_queue = subject_.may_drop;
    return contract;
  }

  [[nodiscard]] std::string version() const override { return subject_.build.digest; }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<RtlSwitch>(name, config_, subject_, packet_mix_, ready_);
    instruments.beats = fabric.get();
    add_metrics(instruments, *fabric);
    for (const auto& statement : statements(subject_, *fabric)) {
      if (!statement.second.empty())
        instruments.checks.push_back({statement.first, [statement] { return statement.second; }});
    }
    return fabric;
  }

 private:
  void add_metrics(Instruments& instruments, const RtlSwitch& fabric) const {
    const Port inputs = config_.inputs;
    const auto cycles = [period = config_.clock.period.value()] { return elapsed_slots(period); };
    add_input_metric(instruments, "latency_cycles", Statistic::mean, inputs,
                     [&fabric](Port input) { return fabric.tally(input).latency; });
    add_input_metric(instruments, "throughput", Statistic::frequency, inputs, [=, &fabric](Port input) {
      return Sums{cycles(), fabric.tally(input).carried};
    });
    add_input_metric(instruments, "offered_load", Statistic::frequency, inputs, [=, &fabric](Port input) {
      return Sums{cycles(), fabric.offers.beats[input]};
    });
    for (Port input = 0; input < inputs; ++input) {
      instruments.metrics.push_back({"share", input, Statistic::frequency, [=, &fabric] {
                                       Sums beats{0, fabric.tally(input).carried};
                                       for (Port other = 0; other < inputs; ++other)
                                         beats.count += fabric.tally(other).carried;
                                       return beats;
                                     }});
    }
    const stream::Unloaded& unloaded = fabric.unloaded();
    for (const auto& constant :
         {std::pair("unloaded_latency", unloaded.latency), std::pair("idle_cycles", unloaded.idle_cycles)})
      instruments.metrics.push_back({constant.first, {}, Statistic::constant, [constant] {
                                       return Sums{1, constant.second};
                                     }});
  }

  models::FabricConfig config_;
  std::vector<double> ready_;
  stream::Subject subject_;
  stream::PacketMix packet_mix_;
};

}  // namespace

FabricKind rtl_kind() {
  std::vector<Key> keys = stream::build_keys();
  keys.insert(keys.end(),
              {{"fabric.waive",
                "a list of the rules that the design does not claim: hold, valid-first, gaps, sidebands, "
                "reset; default none"},
               {"fabric.startup", "cycles to wait after each reset; default 0"},
               {"fabric.may_drop", "the design may drop whole packets; default false"},
               {"fabric.interleaves", "an output may mix packets although it has `last`; default false"}});
  for (Key& key : stream::pin_keys()) keys.push_back(std::move(key));
  return {"rtl",
          "your own switch in Verilog or SystemVerilog, with valid and ready pins",
          std::move(keys),
          {"latency_cycles", "unloaded_latency", "idle_cycles"},
          [](Scenario& scenario, const models::FabricConfig& config) {
            return std::make_unique<RtlDesign>(scenario, config);
          }};
}

}  // namespace switchbench::testbench
