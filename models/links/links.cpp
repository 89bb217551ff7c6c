#include "links/links.hpp"

#include <limits>

#include <switchbench/models/slotted_fabric.hpp>
#include <switchbench/tlm/process.hpp>

#include "common/report.hpp"

namespace switchbench::models {

LinkedFabric::Links::Links(const sc_core::sc_module_name& name, LinkedFabric& whole,
                           const FabricConfig& config, const LinkConfig& links)
    : sc_module(name),
      row(config, links),
      whole_(whole),
      core_(config.route ? nullptr : whole.core().direct()),
      slot_ticks_(config.clock.ticks(Slots(1))),
      outputs_(config.outputs),
      own_packets_(config.route),
      ingress_("ingress", whole.in, *this),
      to_core_("to_core", config.inputs),
      egress_("egress", to_core_) {
  to_core_.bind(whole.core().in);
  for (Port input = 0; input < config.inputs; ++input) gates_.emplace_back(row, input);
  for (Port output = 0; output < outputs_; ++output) {
    links::ExitTap& tap =
        taps_.emplace_back(("exit_" + std::to_string(output)).c_str(), [this, output](const PacketTag& tag) {
          ++copies_out_;
          release(tag, output, 1);
        });
    whole.core().out[output].bind(tap.in);
    tap.out.bind(whole.out[output]);
  }
  whole.core().dropped.bind(*this);
  if (const std::vector<SlottedFabric*> nodes = whole.nodes(); row.needs_frames() && !nodes.empty())
    nodes.back()->recorded.bind(*this);
  for (std::uint32_t index = 0; index < config.classes.count; ++index) {
    const auto add = [&](const std::string& signal, std::uint32_t width) {
      return &whole.watch.add(
          {"links.class" + std::to_string(index) + "." + signal, "input", config.inputs, width});
    };
    const FlowControl control = links.control[index];
    signals_.push_back({add("waiting", 32), control == FlowControl::credit ? add("credits", 32) : nullptr,
                        control != FlowControl::none ? add("paused", 1) : nullptr});
  }
  SWITCHBENCH_HAS_PROCESS(Links);
  SC_METHOD(publish);  // once, for the credits that the senders begin with
  SC_METHOD(act);
  sensitive << next_slot_;
  dont_initialize();
}

void LinkedFabric::Links::wake() {
  if (awake_ || row.is_idle()) return;
  awake_ = true;
  next_slot_.notify(to_time(next_slot().count() * slot_ticks_ + 1 - now()));
}

void LinkedFabric::Links::queue(Packet& packet) {
  row.offer(packet);
  if (!row.can_never_send(packet)) return;
  report_fault(*this, "deadlock",
               "input " + std::to_string(packet.input) + " has a packet of more cells than the " +
                   std::to_string(row.config().credits) + " credits that exist");
}

void LinkedFabric::Links::offer(std::vector<Packet*>& packets) {
  for (Packet* packet : packets) queue(*packet);
  packets.clear();
  wake();
}

tlm::tlm_response_status LinkedFabric::Links::receive(Port input, const tlm::tlm_generic_payload& write,
                                                      Ticks time) {
  const auto* extension = write.get_extension<PacketExtension>();
  const tlm::tlm_response_status status = pool().route(write, extension, outputs_, outputs_);
  if (status != tlm::TLM_OK_RESPONSE) return status;
  if (write.get_data_length() > std::numeric_limits<std::uint16_t>::max())
    return tlm::TLM_BURST_ERROR_RESPONSE;
  const PacketTag tag = extension != nullptr ? extension->tag : PacketTag{};
  if (core_ != nullptr && !core_->takes(tag)) return tlm::TLM_GENERIC_ERROR_RESPONSE;
  if (row.config().holds_back) {
    if (extension != nullptr && extension->gate != nullptr) {
      *extension->gate = &gates_[input];
    } else if (row.has_waiting(input, tag)) {
      return tlm::TLM_INCOMPLETE_RESPONSE;
    }
  }
  queue(pool().store(write, extension, input, time));
  wake();
  return tlm::TLM_OK_RESPONSE;
}

void LinkedFabric::Links::deliver_to(DirectPorts::Receiver& receiver) {
  receiver_ = &receiver;
  core_->deliver_to(*this);
}

void LinkedFabric::Links::take(const std::vector<SlotRecord::Cell>& copies, Ticks time) {
  const Slots slot = next_slot();
  copies_out_ += copies.size();
  for (const SlotRecord::Cell& copy : copies) row.release(copy.packet->tag, copy.output, 1, slot);
  wake();
  receiver_->take(copies, time);
}

void LinkedFabric::Links::write(const PacketEvent& drop) {
  PacketTag tag{drop.id};
  tag.bytes = drop.bytes;
  tag.link = drop.link.value_or(drop.input);
  tag.traffic_class = drop.traffic_class;
  tag.cells = drop.cells;
  release(tag, drop.output, drop.copies);
  whole_.dropped.write(drop);
}

void LinkedFabric::Links::release(const PacketTag& tag, Port output, std::uint32_t copies) {
  row.release(tag, output, copies, next_slot());
  wake();
}

void LinkedFabric::Links::publish() {
  blocks::Watch& watch = whole_.watch;
  if (!watch.active()) return;
  const Cycles cycle(now() / whole_.clock().period.value());
  for (std::uint32_t index = 0; index < signals_.size(); ++index) {
    const Signals& own = signals_[index];
    for (Port input = 0; input < own.waiting->lanes; ++input) {
      const links::LinkRow::Sender sender = row.sender(input, index);
      watch.publish(*own.waiting, input, sender.waiting, cycle);
      if (own.credits != nullptr) watch.publish(*own.credits, input, sender.credits, cycle);
      if (own.paused != nullptr) watch.publish(*own.paused, input, sender.stopped ? 1 : 0, cycle);
    }
  }
}

void LinkedFabric::Links::act() {
  const Ticks start = now() - 1;
  row.step(Slots(start / slot_ticks_), step_);
  publish();
  const auto event_of = [&](const Packet& packet) {
    const PacketTag& tag = packet.tag;
    return PacketEvent{tag.id,        start,     packet.input,      tag.copy, tag.fanout,
                       packet.output, tag.bytes, tag.traffic_class, tag.cells};
  };
  whole_.recorded.write(step_.record);
  for (const LinkRecord::Arrival& arrival : step_.record.arrived) {
    if (!arrival.dropped) continue;
    whole_.dropped.write(event_of(*arrival.packet));
    pool().release(*arrival.packet, arrival.packet->copies);
  }
  for (Packet* packet : step_.entered) {
    whole_.handed_over.write(event_of(*packet));
    if (core_ != nullptr) continue;
    Payload& write = egress_.payload();
    write.load(*packet, packet->output, 0);
    write.tag().fanout = packet->tag.fanout;
    egress_.send(packet->input, write);
    own_packets_.release(*packet, packet->copies);
  }
  if (core_ != nullptr) core_->offer(step_.entered);
  for (std::size_t index = 0; ingress_.any_refused() && index < step_.senders.size(); ++index)
    ingress_.resume(step_.senders[index]);
  awake_ = !row.is_idle();
  if (awake_) next_slot_.notify(to_time(slot_ticks_));
}

}  // namespace switchbench::models
