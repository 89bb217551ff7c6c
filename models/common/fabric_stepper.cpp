#include <switchbench/models/fabric_stepper.hpp>

#include "common/input_registers.hpp"
#include "common/output_lines.hpp"
#include "common/slow_receivers.hpp"
#include "links/links.hpp"

namespace switchbench::models {
namespace {

void find_blocks(const sc_core::sc_object& owner, bool nested, std::vector<blocks::Interface*>& found) {
  for (sc_core::sc_object* child : owner.get_child_objects()) {
    auto* block = dynamic_cast<blocks::Interface*>(child);
    if (block != nullptr) found.push_back(block);
    if (block == nullptr || nested) find_blocks(*child, nested, found);
  }
}

}  // namespace

std::string FabricStepper::obstacle(const Fabric& fabric) {
  const std::vector<SlottedFabric*> nodes = const_cast<Fabric&>(fabric).nodes();  // only read
  if (nodes.size() != 1) return "this fabric does not make one decision a slot, as a SlottedFabric does";
  const SlottedFabric* slotted = nodes[0];
  if (!slotted->splittable_) return "this fabric does not call SlottedFabric::allow_splitting";
  // In this case, whether a decision sees a packet at its receiver depends on which process SystemC runs
  // first.
  if (slotted->has_skid_ && slotted->decision_to_departure_ % slotted->slot_ == 0) {
    return "packets reach their slow receivers in the very cycle of a decision; add one to "
           "clock.cycles_per_slot";
  }
  std::vector<blocks::Interface*> blocks;
  find_blocks(*slotted, false, blocks);
  for (const blocks::Interface* block : blocks) {
    if (block->save_state().has_value()) continue;
    return std::string("the state of the block ") +
           dynamic_cast<const sc_core::sc_object&>(*block).basename() +
           " cannot be copied: it is RTL, or has no save_state";
  }
  return {};
}

/// The links in front of the fabric, and the receivers behind it.
struct FabricStepper::Ends {
  links::LinkRow* links;  ///< May be null.
  SlowReceivers receivers;
  links::LinkRow::Step step = {};
  Slots slot = {};
};

FabricStepper::FabricStepper(SlottedFabric& fabric) : FabricStepper(fabric, nullptr, {}) {}

FabricStepper::FabricStepper(SlottedFabric& fabric, LinkedFabric* links,
                             std::optional<ReceiverPace> receivers)
    : fabric_(fabric), levels_(1) {
  fabric.allow_splitting(*fabric.inputs_);
  if (fabric.lines_) fabric.allow_splitting(*fabric.lines_);
  if (links != nullptr || receivers) {
    if (!receivers)
      receivers.emplace(std::vector<double>(fabric.outputs_, 1), 0, 0, std::nullopt, fabric.clock());
    // A copy leaves in time for the links' next step if it leaves by the start of that slot.
    const Ticks to_departure = fabric.clock().period.value() + fabric.decision_to_departure_;
    ends_ = std::make_unique<Ends>(Ends{
        links != nullptr ? &links->links_->row : nullptr,
        {std::move(*receivers), fabric.outputs_, Slots((to_departure + fabric.slot_ - 1) / fabric.slot_)}});
    fabric.allow_splitting(ends_->receivers);
    if (links != nullptr) fabric.allow_splitting(*ends_->links);
  }
  for (const auto& value : fabric.remembered_) saved_blocks_.push_back(value.get());
  reseeded_blocks_ = saved_blocks_;
  find_blocks(fabric, false, saved_blocks_);
  find_blocks(fabric, true, reseeded_blocks_);
  fabric.stepper_ = this;
}

FabricStepper::~FabricStepper() = default;

std::uint64_t FabricStepper::waiting_copies() const {
  return fabric_.inputs_->cells() + (ends_ && ends_->links != nullptr ? ends_->links->copies() : 0);
}

void FabricStepper::Level::grow() {
  if (used == packets.size()) packets.push_back(std::make_unique<Held>());
  free = packets[used++].get();
  free->next = nullptr;
}

inline void FabricStepper::release(Packet& packet, std::uint32_t copies) {
  auto& held = static_cast<Held&>(packet);
  if (held.depth != depth_) return;
  held.copies = static_cast<std::uint16_t>(held.copies - copies);
  if (held.copies == 0) held.next = std::exchange(levels_[depth_].free, &held);
}

void FabricStepper::drop(Packet& packet, std::uint32_t copies) {
  if (ends_ && ends_->links != nullptr)
    ends_->links->release(packet.tag, packet.output, copies, ends_->slot + Slots(1));
  lose(packet, copies);
}

void FabricStepper::lose(Packet& packet, std::uint32_t copies) {
  auto& held = static_cast<Held&>(packet);
  if (!std::exchange(held.lost, true)) {
    losers_.push_back(held.input);
    if (held.depth != depth_) levels_[depth_].lost_from_below.push_back(&held);
  }
  release(packet, copies);
}

void FabricStepper::step_ends(Slots slot) {
  Ends& ends = *ends_;
  ends.slot = slot;
  ends.receivers.step(slot, [&](const SlotRecord::Cell& copy) {
    if (ends.links != nullptr) ends.links->release(copy.packet->tag, copy.output, 1, slot);
    release(*copy.packet, 1);
  });
  // One copy waits at the receiver's socket, and the others behind it.
  for (Port output = 0; output < fabric_.outputs_; ++output) {
    if (ends.receivers.waiting(output) > 1 + fabric_.skid_) fabric_.hold_back(output);
  }
  if (ends.links == nullptr) return;
  for (Packet* packet : arrivals_) ends.links->offer(*packet);
  ends.links->step(slot, ends.step);
  for (const LinkRecord::Arrival& arrival : ends.step.record.arrived) {
    if (arrival.dropped) lose(*arrival.packet, arrival.packet->tag.fanout);
  }
  arrivals_.swap(ends.step.entered);
}

const std::vector<Port>& FabricStepper::decide(Slots slot) {
  losers_.clear();
  if (ends_) step_ends(slot);
  if (!arrivals_.empty()) fabric_.admit(arrivals_);
  fabric_.step(fabric_.slot_ * slot.count() + fabric_.clock().period.value(), departures_);
  if (ends_) {
    ends_->receivers.add(departures_, slot);
    if (ends_->links != nullptr && ends_->links->needs_frames())
      ends_->links->note_frames(fabric_.record_.begun);
  } else {
    for (const SlotRecord::Cell& copy : departures_) release(*copy.packet, 1);
  }
  departures_.clear();
  return losers_;
}

void FabricStepper::save() {
  if (++depth_ == levels_.size()) levels_.emplace_back();
  std::vector<std::any>& start = levels_[depth_].start;
  start.clear();
  for (const blocks::Interface* block : saved_blocks_) start.push_back(block->save_state());
}

void FabricStepper::rewind() {
  Level& level = levels_[depth_];
  for (std::size_t index = 0; index < saved_blocks_.size(); ++index)
    saved_blocks_[index]->restore_state(level.start[index]);
  for (Held* packet : level.lost_from_below) packet->lost = false;
  level.lost_from_below.clear();
  level.used = 0;
  level.free = nullptr;
}

void FabricStepper::branch(std::uint64_t salt) {
  rewind();
  for (blocks::Interface* block : reseeded_blocks_) block->reseed(salt);
}

void FabricStepper::resume() {
  rewind();
  --depth_;
}

}  // namespace switchbench::models
