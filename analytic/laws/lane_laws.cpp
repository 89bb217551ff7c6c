#include "laws/lane_laws.hpp"

namespace switchbench::analytic::laws {
namespace {

std::unique_ptr<ServiceLaw> service_law(const Architecture& architecture) {
  using Queues = Architecture::Queues;
  if (architecture.queues == Queues::fifo) return fifo_law(architecture);
  if (architecture.queues == Queues::voq) return matching_law(architecture);
  return architecture.queues == Queues::copy_network ? copy_network_law(architecture)
                                                     : output_queue_law(architecture);
}

}  // namespace

LaneLaws::LaneLaws(const Architecture& architecture)
    : architecture_(architecture),
      crossbar_(architecture.queues == Architecture::Queues::fifo ||
                architecture.queues == Architecture::Queues::voq),
      backlog_(architecture.outputs),
      begun_(architecture),
      input_used_(architecture.inputs, -1),
      output_used_(architecture.outputs, -1) {
  const std::uint32_t classes = crossbar_ ? architecture.classes : 1;
  plain_ = classes == 1 && !architecture.several_cells;
  if (classes > 1 && !architecture.weights.empty()) shares_.emplace(architecture);
  for (std::uint32_t index = 0; index < classes; ++index) {
    Lane& lane =
        lanes_.emplace_back(Lane{service_law(architecture), {architecture.inputs, architecture.outputs}});
    for (std::uint32_t other = 0; other < classes; ++other)
      lane.before |= std::uint32_t{may_go_before(architecture, other, index)} << other;
    if (shares_) weighted_ |= std::uint32_t{architecture.weights[index] != 0} << index;
  }
}

void LaneLaws::sort_arrivals(const Slot& slot) {
  for (const Cell& packet : slot.offered) {
    std::vector<Cell>& cells = lanes_[lane_of(packet)].part.offered;
    for (std::uint32_t cell = 0; cell < packet.cells; ++cell) cells.push_back(packet);
    if (!shares_) continue;
    backlog_.add(packet.output, packet);
    shares_->note_arrival(packet);
  }
}

/// A crossbar packet in mid-transmission must send a cell in every slot in which its output can take one.
void LaneLaws::check_holds(const Slot& slot) {
  for (const Cell& cell : sent_) input_used_[cell.input] = output_used_[cell.output] = slot.number;
  for (const std::uint32_t output : slot.busy) output_used_[output] = slot.number;
  if (!architecture_.several_cells) return;
  for (std::uint32_t output = 0; output < architecture_.outputs; ++output) {
    begun_.at(output, [&](const Cell& packet) {
      input_used_[packet.input] = slot.number;
      if (output_used_[output] != slot.number)
        breach("service", slot.number, packet, output_name(output) + " idled in the middle of {}");
    });
  }
}

/// Whether the output was free to serve any of the weighted classes that wait for it, so that its choice
/// counts towards their shares. Each other class must have requested it from an input that stayed idle, with
/// a scheduler that had not run out of rounds.
bool LaneLaws::had_the_choice(const Cell& served, std::uint32_t waiting, Time now) {
  const bool maximal = architecture_.queues == Architecture::Queues::fifo || !architecture_.rounds;
  for (std::uint32_t other = 0; other < lanes_.size(); ++other) {
    if (other == served.lane || ((weighted_ & waiting) >> other & 1U) == 0) continue;
    const auto is_elsewhere = [&](const Cell& cell) {
      return cell.lane == other && cell.output != served.output && !cell.continues;
    };
    if (!maximal && std::any_of(sent_.begin(), sent_.end(), is_elsewhere)) return false;
    std::uint32_t input = 0;
    while (input_used_[input] == now || !lanes_[other].law->asks(input, served.output)) {
      if (++input == architecture_.inputs) return false;
    }
  }
  return true;
}

/// Records the links that class `index` could not have had in this slot, and checks that it used none of
/// them.
void LaneLaws::take_ports(std::uint32_t index, const Slot& slot, const Holds& holds) {
  Lane& lane = lanes_[index];
  TakenPorts& taken = lane.taken;
  const std::uint32_t links = architecture_.links;
  const bool fifo = architecture_.queues == Architecture::Queues::fifo;
  taken.begin(slot.number);
  for (const std::uint32_t output : slot.busy) taken.take_output(output, links);
  for (const Cell& cell : sent_) {
    const bool own = lane_of(cell) == index;
    const bool first = !own && (cell.continues || (lane.before >> cell.lane & 1U) != 0);
    if (first) taken.take_output(cell.output, 1);
    // With speed-up, a FIFO input that lost one round may send another class in it, and miss the next.
    if (crossbar_ && (first || cell.continues || (!own && fifo && links > 1)))
      taken.take_input(cell.input, own ? 0 : 1);
  }
  for (const Cell& cell : lane.part.sent) {
    if (holds.any() ||
        (taken.of_output(cell.output) < links && taken.of_input(cell.input) < (fifo ? 1 : links)))
      continue;
    breach("service", slot.number, cell, "{} went by a port that had no link to spare");
  }
  close_lane(index, slot);
  if (!crossbar_) return;
  for (const std::uint32_t output : slot.busy)
    begun_.at(output, [&](const Cell& packet) { taken.take_input(packet.input, links); });
  if (fifo || !may_be_out_of_turn(index)) return;
  for (const Cell& cell : lane.part.sent) taken.take_input(cell.input, 0);
}

/// Marks the outputs where flow control has stopped the class. A copy network's law takes all classes
/// together, so there an output is excused if any class is stopped.
void LaneLaws::close_lane(std::uint32_t index, const Slot& slot) {
  if (slot.closed.empty()) return;
  Lane& lane = lanes_[index];
  for (const auto& [output, lanes] : slot.closed) {
    if (!crossbar_ || (lanes >> index & 1U) != 0) lane.taken.take_output(output, architecture_.links);
  }
  for (const Cell& cell : lane.part.sent) {
    if (!cell.continues) require_open_lane(slot, cell);
  }
}

/// Whether a weighted class was sent to an output where it may have been another weighted class's turn. A
/// class gets such spare outputs in a second matching, in which the inputs that it had already used take no
/// part.
bool LaneLaws::may_be_out_of_turn(std::uint32_t index) {
  const std::uint32_t others = weighted_ & ~(1U << index);
  const std::vector<Cell>& sent = lanes_[index].part.sent;
  return others != weighted_ && std::any_of(sent.begin(), sent.end(), [&](const Cell& cell) {
           return (backlog_.classes(cell.output) & others) != 0;
         });
}

/// Rethrows a class's breach. If the port that seemed idle was serving another class, it becomes a breach of
/// priority.
void LaneLaws::name_priority(Breach found, std::uint32_t index) const {
  for (const Cell& cell : sent_) {
    const bool same_port = cell.output == found.output || (crossbar_ && found.input == cell.input);
    if (!same_port || lane_of(cell) == index || found.text.find(" idled ") == std::string::npos) continue;
    found.law = "priority";
    found.text = passed_over(index, cell.lane);
  }
  found.lane = lanes_.size() > 1 ? std::optional(index) : std::nullopt;
  throw found;
}

void LaneLaws::judge_lanes(const Slot& slot, const Holds& holds) {
  sort_arrivals(slot);
  sent_ = slot.sent;
  for (Cell& cell : sent_) {
    cell.continues = begun_.follow(cell, slot.number);
    lanes_[lane_of(cell)].part.sent.push_back(cell);
  }
  for (std::uint32_t index = 0; index < lanes_.size(); ++index) {
    Lane& lane = lanes_[index];
    take_ports(index, slot, holds);
    lane.part.number = slot.number;
    try {
      lane.law->judge(lane.part, holds, lane.taken);
    } catch (const Breach& found) {
      name_priority(found, index);
    }
    lane.part.offered.clear();
    lane.part.sent.clear();
  }
  if (crossbar_) check_holds(slot);
  if (!shares_) return;
  for (const Cell& cell : sent_) {
    if (!cell.continues && !holds.any_since(0)) {
      const std::uint32_t waiting = backlog_.classes(cell.output) & ~closed_lanes(slot, cell.output);
      had_the_choice(cell, waiting, slot.number) ? shares_->judge(cell, waiting, slot.number)
                                                 : shares_->forget(cell.output);
    }
    backlog_.remove(cell, 1);
  }
}

}  // namespace switchbench::analytic::laws
