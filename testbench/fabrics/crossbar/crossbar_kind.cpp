#include <algorithm>
#include <string>

#include <fmt/core.h>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/testbench/crossbar.hpp>

#include "common/catalog.hpp"
#include "common/configuration.hpp"
#include "common/occupancy.hpp"
#include "crossbar/output_waits.hpp"
#include "crossbar/theory.hpp"
#include "network/network_design.hpp"
#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;

using models::crossbar::Queues;
using models::crossbar::SchedulerKind;
using Schedulers = std::vector<SchedulerKind>;

SchedulerKind read_scheduler(const Section& section, const Schedulers& schedulers) {
  section.scenario.choice(section.key("queues"), {"fifo", "voq", "vc"});
  const auto queues = read_option<Queues>(section.scenario, section.key("queues"),
                                          {{"fifo", Queues::fifo}, {"voq", Queues::voq}});
  std::vector<std::pair<std::string, SchedulerKind>> options;
  for (const SchedulerKind& kind : schedulers) {
    if (kind.queues == queues) options.emplace_back(kind.name, kind);
    if (kind.queues == queues || kind.name != section.scenario.peek_word(section.key("scheduler"))) continue;
    // A built-in scenario's scheduler was not meant for the queues that the user chose.
    if (!section.scenario.entries().at(section.key("scheduler")).optional) {
      section.scenario.reject(section.key("scheduler"),
                              fmt::format("{} needs {} = \"{}\"", kind.name, section.key("queues"),
                                          kind.queues == Queues::voq ? "voq" : "fifo"));
    }
    section.scenario.erase(section.key("scheduler"));
  }
  return read_option(section.scenario, section.key("scheduler"), options);
}

bool read_slotted(const Section& section, Queues queues, bool has_lines) {
  if (section.is_router) return true;
  const std::string arrivals = section.scenario.peek_word("traffic.arrivals");
  const bool cells = queues == Queues::voq || has_lines || arrivals.empty() ||
                     is_among(arrivals, "bernoulli bursty constant incast all-to-all flows") ||
                     section.scenario.peek_word("traffic.format") == "flows" ||
                     section.scenario.peek_word("traffic.length") == "fixed" ||
                     longest_in_cells(section.scenario) > 1;
  return section.scenario.choice(section.key("timing"), {"slotted", "unslotted"},
                                 cells ? "slotted" : "unslotted") == "slotted";
}

/// A model's configuration, and which of the two models it is for.
struct Configuration : models::CrossbarConfig {
  bool slotted = true;

  void validate() const {
    slotted ? models::SlottedCrossbar::validate(*this) : models::UnslottedCrossbar::validate(*this);
  }
};

Configuration read_config(const Section& section, const models::FabricConfig& common,
                          const Schedulers& schedulers) {
  const auto count = [&](const std::string& key) {
    return static_cast<std::uint32_t>(section.scenario.integer(key, {1, max_ports}, 1));
  };
  Configuration config;
  static_cast<models::FabricConfig&>(config) = common;
  config.scheduler = read_scheduler(section, schedulers);
  config.slotted = read_slotted(section, config.scheduler.queues, config.lines.has_value());
  config.speedup = count(section.key("speedup"));
  if (config.scheduler.iterates) config.iterations = count(section.key("iterations"));
  if (!config.slotted) {
    config.output_rates =
        section.scenario.by_port(section.key("output_rates"), config.outputs, {1e-3, 1e3}, 1.0);
  }
  if (config.slotted && section.scenario.has(section.key("switching"))) {
    using models::crossbar::Switching;
    config.switching = read_option<Switching>(section.scenario, section.key("switching"),
                                              {{"cell", Switching::cell}, {"packet", Switching::packet}});
  }
  read_arbiter(section, config);
  config.overflow_above = read_overflow_threshold(section, config.buffer);
  return validated(section, config);
}

Architecture::Choice choice_of(const std::string& scheduler) {
  using Choice = Architecture::Choice;
  if (is_among(scheduler, "random pim")) return Choice::random;
  if (scheduler == "ilqf") return Choice::longest_queue;
  if (scheduler == "islip") return Choice::pointers;
  if (scheduler == "max-weight") return Choice::max_weight;
  return scheduler == "wavefront" ? Choice::wavefront : Choice::any;
}

class CrossbarDesign final : public Design {
 public:
  CrossbarDesign(const Section& section, const models::FabricConfig& common, const Schedulers& schedulers)
      : config_(read_config(section, common, schedulers)), built_(section.is_built()) {}

  [[nodiscard]] Contract contract() const override {
    Contract contract;
    contract.slotted = config_.slotted;
    contract.queue_per_flow = voq();
    contract.unlimited_queue = config_.speedup > 1;
    // Packets of one input overtake each other in the queues of different outputs.
    contract.order = voq() || config_.speedup > 1 || config_.lines ? Order::by_flow : Order::by_input;
    return contract;
  }

  [[nodiscard]] std::vector<Architecture> architecture() const override {
    const std::string& scheduler = config_.scheduler.name;
    const Schedulers ours = models::crossbar::built_in_schedulers();
    if (std::none_of(ours.begin(), ours.end(),
                     [&](const SchedulerKind& kind) { return kind.name == scheduler; }))
      return {};

    Architecture crossing =
        architecture_of(config_, voq() ? Architecture::Queues::voq : Architecture::Queues::fifo,
                        Architecture::Buffers::input);
    crossing.slotted = config_.slotted;
    crossing.links = config_.speedup;
    crossing.output_rates = config_.output_rates;
    if (config_.scheduler.iterates) crossing.rounds = config_.iterations;
    if (scheduler == "fcfs") crossing.turns = Architecture::Turns::fcfs;
    if ((scheduler == "round-robin" || scheduler == "islip") && !config_.own_arbiter_policy)
      crossing.turns =
          config_.iterations == 1 ? Architecture::Turns::round_robin : Architecture::Turns::eventual;
    if (!config_.own_arbiter_policy) crossing.choice = choice_of(scheduler);
    crossing.sampled = built_;
    crossing.holds_packets = config_.switching == models::crossbar::Switching::packet;
    if (!config_.has_output_queues()) return {crossing};

    if (!config_.slotted) crossing.turns = Architecture::Turns::any;
    Architecture lines{Architecture::Queues::output, config_.outputs, config_.outputs, config_.slotted};
    lines.output_rates = config_.output_rates;
    return {crossing, lines};
  }

  [[nodiscard]] Theory predict(const Traffic& traffic) const override {
    crossbar::Fabric fabric;
    fabric.shape = {config_.inputs, config_.outputs, config_.speedup, {}, config_.output_rates};
    if (!never_drops(config_)) fabric.shape.buffer = *config_.buffer;
    fabric.slotted = config_.slotted;
    fabric.voq = voq();
    fabric.scheduler = config_.own_arbiter_policy ? "own" : config_.scheduler.name;
    fabric.iterations = config_.iterations;
    fabric.stalls = config_.buffer && never_drops(config_);
    fabric.overflow_is_full = config_.buffer && config_.overflow_above == *config_.buffer - 1;
    return crossbar::predict(std::move(fabric), traffic);
  }

  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    if (config_.slotted) return build_as<models::SlottedCrossbar>(name, instruments);
    return build_as<models::UnslottedCrossbar>(name, instruments);
  }

 private:
  [[nodiscard]] bool voq() const { return config_.scheduler.queues == Queues::voq; }

  template <class Model>
  std::unique_ptr<models::Fabric> build_as(const char* name, Instruments& instruments) {
    auto fabric = std::make_unique<Model>(name, config_);
    const Model* model = fabric.get();
    // Behind a slow sink, a departure no longer says when its packet crossed.
    if (!voq() && (!config_.skid_buffers || config_.speedup > 1))
      instruments.fifo_output_rates = config_.output_rates;
    if (config_.speedup > 1) {
      instruments.delay_ends_at_handover = model->pipeline();
      output_waits_.emplace(config_, instruments);
    }
    add_occupancy(instruments, *fabric, config_.overflow_above, true);
    instruments.checks.push_back(
        {"matching", [model] { return fmt::format("{} matchings were legal", model->counts().matchings); }});
    if (!config_.rtl.empty())
      instruments.checks.push_back(lockstep_check(
          "grants", [model] { return model->counts().grants_in_lockstep; }, config_.own_arbiter_policy));
    return fabric;
  }

  Configuration config_;
  bool built_;
  std::optional<crossbar::OutputWaits> output_waits_;
};

std::unique_ptr<Design> crossbar_design(const Section& section, const models::FabricConfig& config,
                                        const Schedulers& schedulers) {
  if (section.scenario.peek_word(section.key("queues")) == "vc")
    return std::make_unique<network::NetworkDesign>(section, config);
  return std::make_unique<CrossbarDesign>(section, config, schedulers);
}

/// A channel's buffer is finite, and its credits see to it that nothing is dropped.
void prepare_channels(Scenario& scenario) {
  if (scenario.peek_word("fabric.queues") != "vc") return;
  if (!scenario.has("fabric.buffer"))
    scenario.set("fabric.buffer", {{std::int64_t{models::network::Channels().buffer}}, scenario.name()});
  if (!scenario.has("fabric.when_full"))
    scenario.set("fabric.when_full", {{std::string("stall")}, scenario.name()});
  scenario.choice("fabric.when_full", {"stall"});
  if (!scenario.has("clock.cycles_per_slot"))
    scenario.set("clock.cycles_per_slot", {{std::int64_t{1}}, scenario.name()});
}

}  // namespace

FabricKind crossbar_with(const Schedulers& own_schedulers) {
  Schedulers schedulers = models::crossbar::built_in_schedulers();
  std::string own_names;
  for (const SchedulerKind& own : own_schedulers) {
    // Theory goes by a scheduler's name, so one name cannot stand for two.
    const auto same_name = [&](const SchedulerKind& kind) { return kind.name == own.name; };
    if (std::any_of(schedulers.begin(), schedulers.end(), same_name)) {
      throw models::ConfigError("fabric.scheduler", "there is already a scheduler named " + own.name);
    }
    schedulers.push_back(own);
    own_names += "; " + own.name;
  }
  FabricKind kind = {
      "crossbar",
      "an input-queued crossbar, for cells or for packets of any length",
      {{"fabric.queues",
        "fifo (default); voq: a queue for each output at every input, slotted only; or vc: virtual channels"},
       {"fabric.scheduler",
        "fcfs (default), random or round-robin; with voq: pim (default), islip, wavefront, ilqf or "
        "max-weight; with vc: islip (default), pim or input-first" +
            own_names},
       {"fabric.iterations", "pim, islip and ilqf: rounds in a matching; default 1"},
       {"fabric.speedup",
        "links into each output; above 1, an unlimited queue feeds each output's line; default 1"},
       {"fabric.switching",
        "slotted: cell (default) matches afresh in each slot; packet holds a match to the packet's end"},
       {"fabric.output_rates",
        "unslotted: packets of mean length that an output, and each of its links, carries in a slot; a "
        "number, or a list by output; default 1"},
       {"fabric.timing",
        "slotted or unslotted; default slotted with voq, port_gbps, several cells, fixed lengths, flows, or "
        "bernoulli, bursty or constant arrivals"},
       {"fabric.rtl", "round-robin and islip: blocks to run as RTL beside their models: arbiter"},
       {"fabric.arbiter_policy",
        "with an RTL arbiter: round-robin (default), or own, which may grant any request but must starve "
        "none"}},
      {"blocking", "output_delay", "delay_second_moment", "blocking_second_moment", "occupancy", "overflow"},
      [schedulers](Scenario& scenario, const models::FabricConfig& config) {
        return crossbar_design({scenario}, config, schedulers);
      },
      true,
      true,
      prepare_channels};
  for (Key& key : network::channel_keys()) kind.keys.push_back(std::move(key));
  for (std::string& name : network::metric_names()) kind.metrics.push_back(std::move(name));
  return kind;
}

std::unique_ptr<Design> configure_crossbar(const Section& section, const models::FabricConfig& config) {
  return crossbar_design(section, config, models::crossbar::built_in_schedulers());
}

FabricKind crossbar_kind() { return crossbar_with({}); }

}  // namespace switchbench::testbench
