#include <algorithm>

#include <switchbench/models/fabric_stepper.hpp>
#include <switchbench/models/slotted_fabric.hpp>
#include <switchbench/tlm/process.hpp>

#include "common/bits.hpp"
#include "common/fabric_signals.hpp"
#include "common/input_registers.hpp"
#include "common/output_gates.hpp"
#include "common/output_lines.hpp"
#include "common/port_set.hpp"
#include "common/report.hpp"

namespace switchbench::models {
namespace {

constexpr Cycles register_latency{1};

}  // namespace

struct SlottedFabric::Signals : FabricSignals {
  using FabricSignals::FabricSignals;
};

class SlottedFabric::Direct final : public DirectPorts {
 public:
  explicit Direct(SlottedFabric& fabric) : fabric_(fabric) {}

  [[nodiscard]] PacketPool& pool() override { return fabric_.packets_; }
  [[nodiscard]] bool takes(const PacketTag& tag) const override { return fabric_.takes(tag); }
  [[nodiscard]] bool may_stall() const override { return fabric_.when_full_ == WhenFull::stall; }
  void offer(std::vector<Packet*>& packets) override {
    if (packets.empty()) return;
    fabric_.admit(packets);
    fabric_.wake(now());
  }
  void deliver_to(Receiver& receiver) override { fabric_.receiver_ = &receiver; }

 private:
  SlottedFabric& fabric_;
};

SlottedFabric::SlottedFabric(const sc_core::sc_module_name& name, const FabricConfig& config,
                             const Datapath& datapath)
    : Fabric(name, config),
      datapath_(datapath),
      when_full_(config.when_full),
      outputs_(config.outputs),
      slot_(clock().ticks(Slots(1))),
      slot_time_(to_time(slot_)),
      has_skid_(config.skid_buffers),
      all_outputs_(all_ports(outputs_)),
      gates_(std::make_unique<OutputGates>(outputs_, config.classes.count)),
      packets_(config.route),
      ingress_("ingress", in, *this),
      egress_("egress", out,
              [this](Port, const Payload&, Ticks due, Ticks accepted) {
                held_back_ticks_ += static_cast<double>(accepted - due);
              }),
      direct_(config.route ? nullptr : std::make_unique<Direct>(*this)),
      inputs_(std::make_unique<InputRegisters>(config)) {
  require_slot(clock(), register_latency + Cycles(1), "a packet cannot be latched and then decided on");
  set_datapath_latency(datapath.latency);
  if (config.lines && datapath.moves_cells) lines_ = std::make_unique<OutputLines>(config);
  if (config.blocking_outputs) egress_.use_blocking_transport();
  SWITCHBENCH_HAS_PROCESS(SlottedFabric);
  SC_METHOD(decide);
  sensitive << decision_due_;
  dont_initialize();
  SC_METHOD(deliver);
  sensitive << departure_due_;
  dont_initialize();
  watch.add_late = [this] { signals_ = std::make_unique<Signals>(*this, clock().cycles_per_slot); };
}

void SlottedFabric::set_datapath_latency(Cycles latency) {
  datapath_.latency = latency;
  decision_to_departure_ = slot_ + clock().ticks(latency);
  leaves_after_decision_ = (clock().ticks(register_latency) + decision_to_departure_) % slot_ != 0;
  stages_.resize(decision_to_departure_ / slot_ + 3);
  if (has_skid_) skid_ = (clock().ticks(register_latency) + decision_to_departure_) / slot_ - 1;
}

std::optional<double> SlottedFabric::held_back_slots() const {
  return held_back_ticks_ / static_cast<double>(slot_);
}

SlottedFabric::~SlottedFabric() = default;

DirectPorts* SlottedFabric::direct() { return direct_.get(); }

Cycles SlottedFabric::pipeline() const {
  return register_latency + datapath_.latency +
         (datapath_.serves_arrival_slot ? Cycles(0) : clock().cycles_per_slot);
}

std::uint64_t SlottedFabric::waiting_copies() const {
  return inputs_->cells() + queued_copies() - further_cells_ + (lines_ ? lines_->packets() : 0);
}

std::vector<std::uint64_t> SlottedFabric::in_pipeline() const {
  std::vector<std::uint64_t> ids;
  for (const Stage& stage : stages_) {
    for (const Departure& departure : stage.departures) ids.push_back(departure.packet->tag.id);
  }
  return ids;
}

std::uint64_t SlottedFabric::held_copies() const {
  std::uint64_t copies = waiting_copies() + egress_.waiting_copies();
  for (const Stage& stage : stages_) copies += stage.departures.size();
  return copies;
}

double SlottedFabric::pressure(const Outlook& /*outlook*/) const {
  const std::vector<std::uint32_t> depths = queue_depths();
  return depths.empty() ? 0 : *std::max_element(depths.begin(), depths.end());
}

void SlottedFabric::drop(Packet& packet, std::uint32_t first_copy, std::uint32_t copies) {
  const PacketTag& tag = packet.tag;
  further_cells_ -= tag.cells - 1U;
  if (stepper_ != nullptr) return stepper_->drop(packet, copies);
  for (std::uint32_t copy = first_copy; copy < first_copy + copies; ++copy) {
    const auto output = static_cast<std::uint16_t>((packet.output + copy) % outputs_);
    record_.dropped.push_back({&packet, output, static_cast<std::uint16_t>(copy), output, true});
  }
  dropped.write({tag.id, now(), packet.input, static_cast<std::uint16_t>(tag.copy + first_copy),
                 static_cast<std::uint16_t>(copies), packet.output, tag.bytes, tag.traffic_class, tag.cells,
                 tag.link});
  packets_.release(packet, copies);
}

void SlottedFabric::refuse(Packet& packet) {
  if (when_full_ != WhenFull::stall) return drop(packet, 0, packet.tag.fanout);
  record_.stalled.push_back(&packet);
  inputs_->latch(packet);
}

bool SlottedFabric::takes(const PacketTag& tag) const {
  if (tag.fanout > 1) return tag.fanout <= datapath_.max_fanout && tag.cells == 1 && !lines_;
  return tag.cells == 1 || (tag.cells > 1 && datapath_.moves_cells);
}

inline void SlottedFabric::cut_into_cells(Packet& packet) const {
  const std::uint32_t bytes = lines_->sizes().bytes(packet);
  packet.tag.cells = static_cast<std::uint16_t>(lines_->sizes().cells(bytes));
  packet.tag.bytes = static_cast<std::uint16_t>(bytes);
}

void SlottedFabric::admit(std::vector<Packet*>& packets) {
  if (lines_)
    std::for_each(packets.begin(), packets.end(), [this](Packet* packet) { cut_into_cells(*packet); });
  further_cells_ += inputs_->offer(packets);
}

tlm::tlm_response_status SlottedFabric::receive(Port input, const tlm::tlm_generic_payload& write,
                                                Ticks time) {
  const auto* extension = write.get_extension<PacketExtension>();
  const tlm::tlm_response_status status = packets_.route(write, extension, outputs_, datapath_.max_fanout);
  if (status != tlm::TLM_OK_RESPONSE) return status;
  if (extension != nullptr && !takes(extension->tag)) return tlm::TLM_GENERIC_ERROR_RESPONSE;
  if (lines_ && write.get_data_length() > std::numeric_limits<std::uint16_t>::max())
    return tlm::TLM_BURST_ERROR_RESPONSE;
  if (inputs_->is_full(input)) return tlm::TLM_INCOMPLETE_RESPONSE;
  Packet& packet = packets_.store(write, extension, input, time);
  if (lines_) cut_into_cells(packet);
  further_cells_ += packet.tag.cells - 1U;
  inputs_->latch(packet);
  if (time > simcontext()->time_stamp().value()) inputs_->note_early(packet);
  wake(time);
  return tlm::TLM_OK_RESPONSE;
}

/// Schedules the decision for a packet that came at `time`. If an earlier decision is pending, that one will
/// find the register occupied and schedule the next.
inline void SlottedFabric::wake(Ticks time) {
  if (next_decision_ <= time + slot_) return;
  const Ticks offset = clock().ticks(register_latency);
  next_decision_ = (time + slot_ - offset) / slot_ * slot_ + offset;
  decision_due_.notify(to_time(next_decision_ - now()));
}

inline void SlottedFabric::stop(Port output) {
  if (std::exchange(all_ready_, false)) ready_outputs_.assign_common(all_outputs_, all_outputs_);
  ready_outputs_.erase(output);
}

void SlottedFabric::hold_back(Port output) {
  record_.held_back.push_back(output);
  stop(output);
}

void SlottedFabric::obey_receivers() {
  for (Port output = 0; egress_.any_backlogged() && output < outputs_; ++output) {
    if (egress_.backlogged(output) && egress_.backlog(output) > skid_) hold_back(output);
  }
  if (!gates_->any()) return;
  for (const Stage& stage : stages_) {
    for (const Departure& departure : stage.departures) gates_->note(departure.output, *departure.packet);
  }
  gates_->ask([this](Port output, std::uint32_t lanes, bool all) {
    if (!output_ready(output)) return;
    if (all) return hold_back(output);
    record_.closed.push_back({output, lanes});
    stop(output);
  });
}

void SlottedFabric::publish() {
  watch.publish(signals_->depth, queue_depths(), cycle());
  std::vector<std::uint32_t> copies(outputs_);
  for (const Departure& departure : record_.sent) {
    watch.publish(signals_->grants, departure.output, ++copies[departure.output], cycle());
    watch.publish(signals_->granted_input, departure.output, departure.packet->input, cycle());
  }
}

/// Runs the slot that is decided at `time`. The outputs to hold back must already be marked. Fills
/// `departures`, which must be empty, with the copies whose last cell was sent.
void SlottedFabric::step(Ticks time, std::vector<Departure>& departures) {
  decided_at_ = time;
  inputs_->collect(time, record_.arrived);
  if (lines_) {
    record_.begun.clear();
    lines_->begin_slot(slot_start(), record_.finished, [this](Port output) { stop(output); });
    const auto is_busy = [this](SlotRecord::Closure closure) { return lines_->is_busy(closure.output); };
    record_.closed.erase(std::remove_if(record_.closed.begin(), record_.closed.end(), is_busy),
                         record_.closed.end());
  }
  try {
    run_slot(record_.arrived);
  } catch (const rtl::RtlError& error) {
    report_fault(*this, "lockstep", error.what());
  }
  if (lines_) lines_->take(record_);
  if (stepper_ == nullptr) {
    record_.slot = Slots(time / slot_);
    if (watch.active()) publish();
    recorded.write(record_);
  }

  departures.swap(lines_ ? record_.finished : record_.sent);
  if (std::exchange(sent_part_, false) && !lines_) {
    const auto is_part = [](const Departure& cell) { return !cell.last; };
    departures.erase(std::remove_if(departures.begin(), departures.end(), is_part), departures.end());
  }
  record_.arrived.clear();
  record_.stalled.clear();
  record_.dropped.clear();
  record_.held_back.clear();
  record_.closed.clear();
  record_.crossed.clear();
  record_.sent.clear();
  all_ready_ = true;
  inputs_->refill(time);
}

void SlottedFabric::decide() {
  const Ticks time = now();
  if (receiver_ == nullptr) obey_receivers();
  Stage& stage = stages_[newest_stage_];
  step(time, stage.departures);
  if (ingress_.any_refused()) {
    inputs_->for_each_emptied([&](Port input) {
      if (inputs_->is_full(input)) return;
      ingress_.resume(input);
      if (Packet* waited = inputs_->in_register(input)) inputs_->let_in(*waited, time);
    });
  }

  if (!stage.departures.empty()) {
    stage.due = time + decision_to_departure_;
    newest_stage_ = successor(newest_stage_, stages_.size());
  }

  const std::uint64_t waiting = waiting_copies();
  copy_slots_ +=
      waiting - inputs_->early_copies() + (datapath_.serves_arrival_slot ? stage.departures.size() : 0);
  next_decision_ = waiting == 0 ? never : time + slot_;
  if (oldest_stage_ != newest_stage_) {
    // A direct receiver does nothing in the rest of a slot, so a busy fabric need not wake again for it.
    if (receiver_ == nullptr || waiting == 0 || !leaves_after_decision_) {
      departure_due_.notify(to_time(stages_[oldest_stage_].due - time));
    } else if (stages_[oldest_stage_].due < slot_start() + slot_) {
      deliver_oldest();
    }
  }
  if (waiting != 0) decision_due_.notify(slot_time_);
}

void SlottedFabric::deliver() {
  const Ticks time = now();
  if (oldest_stage_ != newest_stage_ && stages_[oldest_stage_].due == time) deliver_oldest();
  if (oldest_stage_ != newest_stage_) departure_due_.notify(to_time(stages_[oldest_stage_].due - time));
}

void SlottedFabric::deliver_oldest() {
  Stage& stage = stages_[oldest_stage_];
  if (receiver_ != nullptr) {
    receiver_->take(stage.departures, stage.due);
    // Gathers the packets whose last copy this is. That is unpredictable, so the loop has no branch on it.
    auto last = stage.departures.begin();
    if (datapath_.max_fanout == 1) last = stage.departures.end();
    for (auto copy = last; copy != stage.departures.end(); ++copy) {
      last->packet = copy->packet;
      last += --copy->packet->copies == 0 ? 1 : 0;
    }
    for (auto copy = stage.departures.begin(); copy != last; ++copy)
      packets_.release(*copy->packet, copy->packet->copies);
  } else {
    for (const Departure& departure : stage.departures) {
      Payload& write = egress_.payload();
      write.load(*departure.packet, departure.address, departure.copy);
      write.ask_for_gate(gates_->place_for(departure.output));
      packets_.release(*departure.packet);
      egress_.send(departure.output, write);
    }
  }
  stage.departures.clear();
  oldest_stage_ = successor(oldest_stage_, stages_.size());
}

}  // namespace switchbench::models
