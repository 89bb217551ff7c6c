#include "links/linked_design.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "links/keys.hpp"
#include "monitors/service_books.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench {

using analytic::Architecture;
using analytic::services::Switch;

LinkedDesign::LinkedDesign(Scenario& scenario, std::unique_ptr<Design> core,
                           const models::FabricConfig& config, const models::LinkConfig& given,
                           std::optional<std::uint32_t> largest_bytes)
    : links(given), core_(std::move(core)), config_(config) {
  const Contract inner = core_->contract();
  const std::vector<Architecture> stages = core_->architecture();
  if (!inner.slotted || inner.beats || stages.size() > 1 || inner.packed_outputs) {
    scenario.reject("fabric.kind",
                    "links and classes need a slotted fabric of one stage that takes a packet to its output: "
                    "not RTL, a copy network, or a crossbar with speed-up or without slots");
  }
  promised_ = {config.inputs,
               config.outputs,
               framing_of(config),
               static_cast<std::int64_t>(links.delay.count()),
               {},
               links.credits,
               links.pause_above,
               links.resume_below,
               links.headroom};
  for (std::uint32_t index = 0; index < config.classes.count; ++index) {
    const models::FlowControl control = links.control[index];
    promised_.control.push_back(control == models::FlowControl::credit  ? Switch::Control::credit
                                : control == models::FlowControl::pause ? Switch::Control::pause
                                                                        : Switch::Control::none);
    if (control == models::FlowControl::pause)
      enough_headroom_ =
          links.headroom >=
          least_headroom(promised_.framing, promised_.delay, possible_sizes(largest_bytes)).cells;
  }
  const bool pooled = !stages.empty() && stages[0].buffers == Architecture::Buffers::shared;
  own_laws_ = config.classes.count > 1 || config.lines || (pooled && config.classes.lossless != 0);
  if (own_laws_ && !stages.empty()) promise_core(stages[0]);
  const bool at_inputs = !stages.empty() && stages[0].buffers != Architecture::Buffers::output && !pooled;
  const std::uint32_t needed = config.classes.reserved / (at_inputs ? config.inputs : 1);
  promised_.lossless =
      config.classes.lossless != 0 && enough_headroom_ && !inner.may_drop &&
      (!config.buffer || pooled || (!stages.empty() && all_controlled() && needed <= *config.buffer));
  if (config.skid_buffers) promised_.core = Switch::Core::other;

  const std::uint32_t room = promised_.share.value_or(promised_.cells.value_or(~0U) - promised_.reserved);
  const std::uint32_t cells = promised_.framing.cells(largest_bytes.value_or(1));
  if (own_laws_ && cells > room && !(pooled && all_controlled())) {
    scenario.reject("fabric.buffer",
                    fmt::format("a packet of {} cells is larger than the {} that its queue may ever have{}",
                                cells, room, promised_.reserved != 0 ? ", beside the lossless classes" : ""));
  }
}

void LinkedDesign::promise_core(const Architecture& core) {
  if (core.queues != Architecture::Queues::output) {
    promised_.core = core.queues == Architecture::Queues::fifo ? Switch::Core::fifo : Switch::Core::voq;
    return;
  }
  promised_.core = Switch::Core::memory;
  promised_.weights = config_.classes.weights;
  promised_.weighs_bytes = config_.classes.scheduler == models::Classes::Scheduler::dwrr;
  if (!core.buffer) return;
  if (core.buffers == Architecture::Buffers::output) {
    promised_.cells = *core.buffer * core.outputs;
    promised_.share = core.buffer;
    return;
  }
  promised_.cells = core.buffer;
  promised_.reserved = config_.classes.reserved;
  if (core.policy == Architecture::Policy::static_partition)
    promised_.share = (*core.buffer - promised_.reserved) / core.outputs;
  if (core.policy == Architecture::Policy::dynamic_threshold)
    promised_.alphas =
        core.class_alphas.empty() ? std::vector<double>(promised_.classes(), core.alpha) : core.class_alphas;
}

Contract LinkedDesign::contract() const {
  Contract contract = core_->contract();
  contract.multicast = false;
  contract.unlimited_queue = true;
  contract.may_drop = contract.may_drop || !enough_headroom_;
  if (config_.classes.count > 1) contract.order = Order::none;
  return contract;
}

std::vector<Architecture> LinkedDesign::architecture() const {
  return own_laws_ ? std::vector<Architecture>() : core_->architecture();
}

std::unique_ptr<models::Fabric> LinkedDesign::build(const char* name, Instruments& instruments) {
  auto fabric = std::make_unique<models::LinkedFabric>(
      name, config_, links, [&](const char* core) { return core_->build(core, instruments); });
  if (instruments.delay_ends_at_handover || instruments.first_stage_pipeline)
    throw models::ConfigError("fabric.kind", "links need a fabric of one stage");
  // The core's own probes would count the time on the links as theirs.
  instruments.on_departure = instruments.on_handover = nullptr;
  core_pipeline = fabric->core().pipeline();
  return fabric;
}

// A credit is spent, crosses the link, waits a slot and the core's pipeline, and crosses back.
void LinkedDesign::predict_credits(Theory& theory, const Traffic& traffic) const {
  if (!core_pipeline || config_.lines || promised_.control != std::vector{Switch::Control::credit}) return;
  const std::uint64_t slot = config_.clock.cycles_per_slot.count();
  const std::uint64_t core_slots = (core_pipeline->count() + slot - 1) / slot;
  const auto round_trip =
      static_cast<double>(2 * static_cast<std::uint64_t>(promised_.delay) + 1 + core_slots);
  const double most = std::min(1.0, promised_.credits / round_trip);
  theory.notes.push_back(fmt::format(
      "A credit's round trip is {:g} slots or more, so an input carries {:.4g} at most.", round_trip, most));
  if (traffic.arrivals == Arrivals::saturated) {
    std::vector<int> feeders(config_.outputs);
    for (const std::vector<double>& row : traffic.routing) {
      for (Port output = 0; output < row.size(); ++output) feeders[output] += row[output] > 0 ? 1 : 0;
    }
    const bool uncontended = *std::max_element(feeders.begin(), feeders.end()) == 1 &&
                             contract().copies_per_slot == 1 && !core_->architecture().empty() &&
                             core_->architecture()[0].service_probability == 1 && promised_.lossless;
    theory.add("throughput", "exact", most, uncontended ? Trust::exact() : Trust::upper_bound());
  }
  const auto is_over = [&](const InputTraffic& input) { return input.load > most * (1 + 1e-9); };
  if (std::any_of(traffic.inputs.begin(), traffic.inputs.end(), is_over))
    theory.stability = Stability::unstable;
}

Theory LinkedDesign::predict(const Traffic& traffic) const {
  const bool controlled = config_.classes.lossless != 0;
  if (!own_laws_ && !controlled && !traffic.has_flows()) return core_->predict(traffic);
  const bool keeps_all = all_controlled() ? promised_.lossless : !config_.buffer && enough_headroom_;
  Theory theory = predict_by_loads(
      traffic, controlled || config_.lines ? std::vector<Architecture>() : core_->architecture(), keeps_all);
  predict_credits(theory, traffic);
  if (controlled) theory.notes.emplace_back("Senders obey flow control, and have no congestion control.");
  if (!enough_headroom_)
    theory.notes.emplace_back(
        "This headroom is not lossless under all traffic; `size --headroom` gives the least that is.");
  if (controlled || config_.lines || config_.buffer || traffic.has_flows() ||
      promised_.core != Switch::Core::memory || theory.stability != Stability::stable)
    return theory;

  // Kleinrock's conservation law: the order of service leaves the backlog, and so the mean delay, as it was.
  for (const Prediction& one : core_->predict(traffic).predictions) {
    if (!one.port && one.model == "exact" && (one.metric == "delay" || one.metric == "occupancy"))
      theory.predictions.push_back(one);
  }
  if (traffic.arrivals != Arrivals::bernoulli || traffic.destinations != Destinations::uniform ||
      !traffic.equal_loads() || !promised_.weights.empty())
    return theory;
  std::vector<double> loads;
  for (const double share : traffic.classes) loads.push_back(share * traffic.output_loads().front());
  const std::vector<double> delays = analytic::services::priority_delays(config_.inputs, loads);
  for (std::size_t index = 0; index < delays.size(); ++index)
    theory.add(of_class(index, "delay"), "exact", delays[index], Trust::exact());
  return theory;
}

}  // namespace switchbench::testbench
