#include <cmath>

#include <fmt/core.h>

#include <switchbench/testbench/design.hpp>
#include <switchbench/testbench/sinks.hpp>

#include "common/input_metric.hpp"
#include "rtl/read_build.hpp"
#include "rtl/rtl_switch.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

using stream::RtlSwitch;

stream::Subject read_subject(Scenario& scenario, const models::FabricConfig& config) {
  stream::Subject subject;
  subject.build = stream::read_build(scenario, config);
  subject.pinout = stream::find_pins(scenario, subject.build.pins, config.inputs, config.outputs);
  subject.may_drop = scenario.flag("fabric.may_drop", false);
  if (subject.pinout.outputs[0].last.width != 0)
    subject.interleaves = scenario.flag("fabric.interleaves", false);
  subject.seed = config.seed;

  const std::uint32_t needed = stream::bits_for(config.inputs) + (subject.may_drop ? 16 : 2);
  if (subject.pinout.inputs[0].data.width < needed) {
    scenario.reject(
        subject.may_drop ? "fabric.may_drop" : "fabric.ports",
        fmt::format("telling these inputs' packets apart takes data of {} bits, and the design has {}",
                    needed, subject.pinout.inputs[0].data.width));
  }
  return subject;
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

std::uint32_t typical_beats(Scenario scenario) {
  Traffic traffic;
  read_beats(scenario, "traffic.beats", traffic);
  return static_cast<std::uint32_t>(std::lround(traffic.mean_beats));
}

class RtlDesign final : public Design {
 public:
  RtlDesign(Scenario& scenario, const models::FabricConfig& config)
      : config_(clocked_by_cycle(scenario, config)),
        ready_(scenario.by_port("sink.ready", config.outputs, {Sinks::least_ready, 1}, 1.0)),
        beats_(typical_beats(scenario)),
        subject_(read_subject(scenario, config)) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.beats = true;
    contract.framed = subject_.is_framed();
    contract.may_drop = contract.unlimited_queue = subject_.may_drop;
    return contract;
  }

  [[nodiscard]] std::string version() const override { return subject_.build.digest; }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    auto fabric = std::make_unique<RtlSwitch>(name, config_, subject_, ready_, beats_);
    instruments.beats = fabric.get();
    add_metrics(instruments, *fabric);
    const stream::Habits& habits = fabric->habits();
    const auto say = [&](const char* check, const std::string& text) {
      instruments.checks.push_back({check, [text] { return text; }});
    };
    say("pins", subject_.pinout.summary + "; the destination is " + habits.encoding.describe());
    say("handshake", "no output was valid in reset, or withdrew or changed a beat");
    if (subject_.pinout.outputs[0].last.width != 0) say("framing", "each beat kept its marks");
    say("rtl", "no assertion failed and the logic settled, under " + subject_.build.verilator);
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
    const stream::Habits& habits = fabric.habits();
    for (const auto& constant : {std::pair("unloaded_latency", static_cast<double>(habits.packet_latency)),
                                 std::pair("idle_cycles", habits.idle_cycles)})
      instruments.metrics.push_back({constant.first, {}, Statistic::constant, [constant] {
                                       return Sums{1, constant.second};
                                     }});
  }

  models::FabricConfig config_;
  std::vector<double> ready_;
  std::uint32_t beats_;
  stream::Subject subject_;
};

}  // namespace

FabricKind rtl_kind() {
  std::vector<Key> keys = stream::build_keys();
  keys.insert(keys.end(),
              {{"fabric.may_drop", "the design may drop whole packets; default false"},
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
