#include "shared_memory/packet_controller.hpp"

#include <switchbench/models/blocks/queues.hpp>

namespace switchbench::models::shared_memory {

PacketController::PacketController(const sc_core::sc_module_name& name, const Setup& config)
    : Block(name),
      classes_(config.classes),
      sizes_(config.lines, config.clock),
      partitioned_(config.policy == Setup::Policy::static_partition),
      meters_outputs_(config.meters_outputs),
      period_(config.clock.period.value()),
      slot_(config.clock.ticks(Slots(1))),
      admission_(config.blocks.make<blocks::Admission>("admission", config)),
      scheduler_(config.blocks.make<blocks::ClassScheduler>(
          "class_scheduler", {config.outputs, config.classes, config.lines ? config.lines->cell_bytes : 1})),
      free_list_(blocks::capacity_of(config.buffer)),
      memory_(*this),
      queues_(config.outputs * config.classes.count, false),
      outputs_(config.outputs),
      busy_(config.outputs),
      lots_(config.seed, 0),
      meter_(meters_outputs_ ? config.outputs : 1),
      lossy_room_(blocks::capacity_of(config.buffer) - config.classes.reserved),
      free_(watch.add({"free_list", "", 1, 32})),
      cells_(watch.add({"cells", "output", config.outputs, 32})) {
  const std::uint32_t ports = config.memory_ports.value_or(config.least_memory_ports());
  latency_ = admission_.block().latency_cycles() + scheduler_.block().latency_cycles() +
             Cycles((config.inputs + config.outputs + ports - 1) / ports);
}

std::vector<std::uint32_t> PacketController::queue_lengths() const {
  std::vector<std::uint32_t> lengths;
  for (const Output& output : outputs_) lengths.push_back(output.cells);
  return lengths;
}

bool PacketController::admits(const Packet& packet, std::uint32_t cells) {
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  if (cells > free_list_.available()) return false;
  if (classes_.is_lossless(traffic_class)) return true;
  const std::uint32_t length = partitioned_ ? outputs_[packet.output].lossy_cells
                                            : queues_.length(queue_of(packet.output, traffic_class));
  return cells <= lossy_room_ &&
         admission_->admits({packet, packet.output, length, lossy_room_, cycle_, cells});
}

void PacketController::store(Packet& packet, std::uint32_t bytes) {
  const std::uint32_t traffic_class = classes_.of(packet.tag);
  const std::uint32_t cells = sizes_.cells(bytes);
  Output& output = outputs_[packet.output];
  busy_.add(packet.output, output.cells == 0);
  if (output.heads[traffic_class] == 0) output.heads[traffic_class] = bytes;
  for (std::uint32_t cell = 0; cell < cells; ++cell) {
    const Address address = free_list_.take();
    memory_.write(address, packet, 1);
    queues_.append(queue_of(packet.output, traffic_class), {address, cell});
    if (meters_outputs_) meter_.add(packet.output, output.cells + cell, start_);
  }
  output.cells += cells;
  ++packets_;
  if (classes_.is_lossless(traffic_class)) return;
  output.lossy_cells += cells;
  lossy_room_ -= cells;
}

void PacketController::finish(Port port, Lines& lines) {
  Output& output = outputs_[port];
  const std::uint32_t traffic_class = std::exchange(output.sending, nobody);
  const Port queue = queue_of(port, traffic_class);
  const std::uint32_t cells = sizes_.cells(output.heads[traffic_class]);
  lines.send(memory_.peek(queues_.first(queue).address), port, 0);
  for (std::uint32_t cell = 0; cell < cells; ++cell) {
    const Address address = queues_.take_first(queue).address;
    if (memory_.read(address).last) free_list_.give_back(address);
    --output.cells;
    if (meters_outputs_) meter_.remove(port, output.cells, start_ + slot_);
  }
  output.heads[traffic_class] =
      queues_.length(queue) == 0 ? 0 : sizes_.bytes(memory_.peek(queues_.first(queue).address));
  --packets_;
  if (classes_.is_lossless(traffic_class)) return;
  output.lossy_cells -= cells;
  lossy_room_ += cells;
}

// A packet takes a slot at least, so only one can end in a slot.
bool PacketController::serve(Port port, Lines& lines, bool ready) {
  Output& output = outputs_[port];
  const Ticks end = start_ + slot_;
  if (output.free_at > end || !ready) return true;
  if (output.sending != nobody) {
    finish(port, lines);
    output.free_at = std::max(output.free_at, start_ + 1);  // it may have been held back
  }
  if (output.cells != 0 && output.free_at < end) {
    output.sending = scheduler_->choose(port, output.heads, cycle_);
    if (output.sending >= classes_.count || output.heads[output.sending] == 0) {
      report_fault(*this, "service", "the class scheduler chose a class with no packet");
      output.sending = nobody;
      return true;
    }
    output.free_at = std::max(output.free_at, start_) + sizes_.port_time(output.heads[output.sending]);
    if (output.free_at <= end) finish(port, lines);
  }
  return output.cells != 0;
}

void PacketController::meter_memory() {
  auto metered = static_cast<std::uint32_t>(meter_.packets());
  for (; metered < memory_.occupied(); ++metered) meter_.add(0, metered, start_);
  while (metered > memory_.occupied()) meter_.remove(0, --metered, start_);
}

void PacketController::run_slot(Cycles cycle, const std::vector<Packet*>& arrivals, Lines& lines) {
  cycle_ = cycle;
  start_ = (cycle.count() - 1) * period_;
  for (Packet* packet : lots_.shuffle(arrivals, order_)) {
    const std::uint32_t bytes = sizes_.bytes(*packet);
    admits(*packet, sizes_.cells(bytes)) ? store(*packet, bytes) : lines.refuse(*packet);
  }
  const PortSet* ready = lines.ready();
  busy_.serve([&](Port output) { return serve(output, lines, ready == nullptr || ready->contains(output)); });
  if (!meters_outputs_) meter_memory();
  memory_.audit(free_list_, queues_.entries());
  if (!watch.active()) return;
  watch.publish(free_, 0, free_list_.available(), cycle + latency_);
  watch.publish(cells_, queue_lengths(), cycle + latency_);
}

}  // namespace switchbench::models::shared_memory
