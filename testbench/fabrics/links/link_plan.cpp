#include "links/link_plan.hpp"

#include <fmt/format.h>

#include "common/configuration.hpp"
#include "links/keys.hpp"
#include "links/pause_keys.hpp"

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

Switch promise_of(const models::FabricConfig& fabric, const models::LinkConfig& links) {
  Switch promised{fabric.inputs,
                  fabric.outputs,
                  framing_of(fabric, links),
                  static_cast<std::int64_t>(links.delay.count()),
                  {},
                  links.credits,
                  links.pause_above,
                  links.resume_below,
                  links.headroom};
  for (std::uint32_t index = 0; index < fabric.classes.count; ++index) {
    const models::FlowControl control = links.control[index];
    promised.control.push_back(control == models::FlowControl::credit  ? Switch::Control::credit
                               : control == models::FlowControl::pause ? Switch::Control::pause
                                                                       : Switch::Control::none);
  }
  promised.weights = fabric.classes.weights;
  promised.weighs_bytes = fabric.classes.scheduler == models::Classes::Scheduler::dwrr;
  promised.cable = static_cast<std::int64_t>(links.cable);
  promised.response = static_cast<std::int64_t>(links.response);
  promised.input_buffer = links.input_buffer;
  promised.port_headroom = links.port_headroom;
  promised.shared_headroom = links.shared_headroom;
  promised.pause_alpha = links.pause_alpha;
  promised.pool = links.pool;
  for (const Slots delay : links.port_delay)
    promised.port_delay.push_back(static_cast<std::int64_t>(delay.count()));
  return promised;
}

bool has_enough_headroom(const models::FabricConfig& fabric, const models::LinkConfig& links,
                         std::uint32_t max_frame) {
  const std::vector<PortHeadroom> ports = least_headrooms(fabric, links, max_frame);
  models::LinkConfig least = links;
  least.port_headroom.clear();
  for (const PortHeadroom& port : ports) {
    if (links.headroom_at(port.loop.port) < least.port_headroom.emplace_back(port.least.cells)) return false;
  }
  return links.shared_headroom.value_or(~0U) >= total_headroom(fabric, least);
}

}  // namespace

LinkPlan::LinkPlan(Scenario& scenario, const Design& design, const models::FabricConfig& fabric,
                   const models::LinkConfig& given, std::uint32_t largest)
    : config(given), promised(promise_of(fabric, given)), max_frame(largest) {
  const Contract core = design.contract();
  if (std::count(promised.control.begin(), promised.control.end(), Switch::Control::pause) != 0) {
    max_frame = read_max_frame(scenario, fabric, largest);
    enough_headroom = has_enough_headroom(fabric, config, max_frame);
  }
  drops_at_inputs = !enough_headroom || config.input_buffer ||
                    (config.pause_alpha != 0 && fabric.buffer && !all_controlled(fabric.classes));
  const std::vector<Architecture> stages = design.architecture();
  if (config.pause_alpha != 0 && !stages.empty() && stages[0].buffers != Architecture::Buffers::shared)
    scenario.reject("fabric.pause_alpha", "only a shared memory has one pool of free cells to pause by");
  bool has_room = never_drops(fabric);
  if (!stages.empty()) {
    const Architecture::Buffers buffers = stages[0].buffers;
    std::uint32_t needed = 0;  // by the input that may hold the most
    for (std::uint32_t index = 0; index < fabric.classes.count; ++index) needed += config.limit(index);
    if (buffers == Architecture::Buffers::output) needed = fabric.classes.reserved;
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
