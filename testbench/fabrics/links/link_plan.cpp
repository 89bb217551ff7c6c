#include "links/link_plan.hpp"

#include <fmt/format.h>

#include "common/configuration.hpp"
#include "links/keys.hpp"

namespace switchbench::testbench {
namespace {

using analytic::Architecture;
using analytic::services::Switch;

void require_room(Scenario& scenario, const Architecture& stage, const models::Classes& classes,
                  std::uint32_t cells) {
  const bool pooled = stage.buffers == Architecture::Buffers::shared;
  if (!stage.buffer || cells == 1 || (pooled && all_controlled(classes))) return;
  const std::uint32_t reserved = pooled ? classes.reserved : 0;
  const std::uint32_t room = (*stage.buffer - reserved) /
                             (stage.policy == Architecture::Policy::static_partition ? stage.outputs : 1);
  if (cells <= room) return;
  scenario.reject("fabric.buffer",
                  fmt::format("a packet of {} cells is larger than the {} that its queue may ever have{}",
                              cells, room, reserved != 0 ? ", beside the lossless classes" : ""));
}

}  // namespace

LinkPlan::LinkPlan(Scenario& scenario, const Design& design, const models::FabricConfig& fabric,
                   const models::LinkConfig& given, std::uint32_t largest)
    : config(given),
      promised{fabric.inputs,
               fabric.outputs,
               framing_of(fabric, given),
               static_cast<std::int64_t>(given.delay.count()),
               {},
               given.credits,
               given.pause_above,
               given.resume_below,
               given.headroom} {
  const Contract core = design.contract();
  if (!core.slotted || core.beats) {
    scenario.reject("fabric.kind",
                    "links, classes and packets of several cells need a slotted fabric: not a whole switch "
                    "in RTL, or a crossbar without slots");
  }
  for (std::uint32_t index = 0; index < fabric.classes.count; ++index) {
    const models::FlowControl control = config.control[index];
    promised.control.push_back(control == models::FlowControl::credit  ? Switch::Control::credit
                               : control == models::FlowControl::pause ? Switch::Control::pause
                                                                       : Switch::Control::none);
    if (control != models::FlowControl::pause) continue;
    enough_headroom =
        config.headroom >=
        least_headroom(promised.framing, promised.delay, possible_sizes(promised.framing, largest)).cells;
  }
  const std::vector<Architecture> stages = design.architecture();
  bool has_room = never_drops(fabric);
  if (!stages.empty()) {
    const Architecture::Buffers buffers = stages[0].buffers;
    const std::uint32_t needed =
        fabric.classes.reserved / (buffers == Architecture::Buffers::output ? 1 : fabric.inputs);
    has_room = has_room || buffers == Architecture::Buffers::shared ||
               (all_controlled(fabric.classes) && needed <= fabric.buffer);
    require_room(scenario, stages[0], fabric.classes, promised.framing.cells(largest));
  }
  promised.lossless = fabric.classes.lossless != 0 && enough_headroom && !core.may_drop && has_room;
}

std::unique_ptr<models::LinkedFabric> LinkPlan::build(const char* name, Design& design,
                                                      const models::FabricConfig& fabric,
                                                      Instruments& instruments) {
  auto linked = std::make_unique<models::LinkedFabric>(
      name, fabric, config, [&](const char* core) { return design.build(core, instruments); });
  // The core's own probes would count the time on the links as theirs.
  instruments.on_departure = instruments.on_handover = nullptr;
  instruments.fifo_output_rates.reset();
  if (std::optional<Cycles>& pipeline = instruments.delay_ends_at_handover)
    pipeline = *pipeline + fabric.clock.cycles_per_slot * config.delay.count();
  core_pipeline = linked->core().pipeline();
  return linked;
}

}  // namespace switchbench::testbench
