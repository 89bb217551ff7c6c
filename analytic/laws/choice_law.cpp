#include "laws/choice_law.hpp"

#include <utility>

namespace switchbench::analytic::laws {
namespace {

using Choice = Architecture::Choice;

std::unique_ptr<Rule> rule_of(const Architecture& architecture) {
  if (architecture.queues != Architecture::Queues::voq) return arbiter_rule(architecture);
  if (architecture.choice == Choice::random) return pim_rule(architecture);
  if (architecture.choice == Choice::longest_queue) return ilqf_rule(architecture);
  if (architecture.choice == Choice::pointers) return islip_rule(architecture);
  return architecture.choice == Choice::max_weight ? max_weight_rule(architecture)
                                                   : wavefront_rule(architecture);
}

/// The position of `input`'s request in a list sorted by input, or where it would be inserted.
std::vector<Contest::Request>::iterator place_of(std::vector<Contest::Request>& requests,
                                                 std::uint32_t input) {
  return std::partition_point(requests.begin(), requests.end(),
                              [input](const Contest::Request& request) { return request.input < input; });
}

}  // namespace

std::uint32_t lanes_with_rule(const Architecture& architecture) {
  const Choice choice = architecture.choice;
  if (choice == Choice::any || !architecture.slotted) return 0;
  const std::uint32_t all = (1U << architecture.classes) - 1;
  const bool rivals = architecture.classes > 1 && !architecture.lone_class;
  // A crossbar matches a weighted class twice in a slot, and the record does not tell the two matchings
  // apart.
  std::uint32_t strict = all;
  for (std::uint32_t lane = 0; rivals && lane < architecture.weights.size(); ++lane)
    strict &= ~(std::uint32_t{architecture.weights[lane] != 0} << lane);
  // The record does not separate the matchings of a speed-up either. Random choice among FIFO inputs of one
  // class can still be checked, since those matchings amount to a single draw.
  const bool one_link = architecture.links == 1;
  if (architecture.queues == Architecture::Queues::voq)
    return one_link && choice != Choice::oldest_cell ? strict : 0;
  if (architecture.queues == Architecture::Queues::fifo)
    return choice == Choice::random && (one_link || !rivals) ? strict : 0;
  // Deficit round robin has each class choose ahead, to learn its packet's size.
  const bool chooses_ahead = architecture.weighs_sizes && rivals;
  const bool by_itself =
      choice == Choice::random || choice == Choice::longest_queue || choice == Choice::oldest_cell;
  return architecture.buffers == Architecture::Buffers::crosspoint && one_link && by_itself && !chooses_ahead
             ? all
             : 0;
}

ChoiceLaw::ChoiceLaw(const Architecture& architecture)
    : fifo_(architecture.queues == Architecture::Queues::fifo),
      crossbar_(architecture.queues != Architecture::Queues::output),
      by_age_(architecture.choice == Choice::oldest_cell),
      holds_(architecture.several_cells && architecture.holds_packets),
      lanes_(architecture.classes),
      stalled_since_(architecture.inputs, -1),
      input_held_(architecture.inputs),
      output_held_(architecture.outputs),
      contest_(architecture.inputs, architecture.outputs) {
  for (std::uint32_t index = 0; index < lanes_.size(); ++index) {
    if ((lanes_with_rule(architecture) >> index & 1U) == 0) continue;
    Lane& lane = lanes_[index];
    lane.rule = rule_of(architecture);
    fifo_ ? lane.inputs.resize(architecture.inputs) : lane.waiting.resize(architecture.outputs);
  }
}

Fifo<ChoiceLaw::Stored>& ChoiceLaw::crosspoint_of(const Cell& cell) {
  return crosspoints_[std::uint64_t{lane_of(cell)} << 32U | std::uint64_t{cell.output} << 16U | cell.input];
}

void ChoiceLaw::join(const Cell& packet, Time now) {
  Lane& lane = lanes_[lane_of(packet)];
  if (!lane.rule) return;
  // The switch may count a packet's age from when its first cell reached the input register.
  const Time stalled = std::exchange(stalled_since_[packet.input], -1);
  const Stored stored{packet.output, packet.cells, now, (stalled < 0 ? now : stalled) - (packet.cells - 1)};
  if (fifo_) return lane.inputs[packet.input].push(stored);
  std::vector<Request>& waiting = lane.waiting[packet.output];
  auto request = place_of(waiting, packet.input);
  if (request == waiting.end() || request->input != packet.input)
    request = waiting.insert(request, {packet.input, 0, stored.since, stored.entered});
  request->cells += packet.cells;
  if (by_age_) crosspoint_of(packet).push(stored);
}

void ChoiceLaw::leave(const Cell& cell, Time now) {
  if (holds_) input_held_[cell.input] = output_held_[cell.output] = cell.last ? 0 : 1;
  Lane& lane = lanes_[lane_of(cell)];
  if (!lane.rule) return;
  if (fifo_) {
    Fifo<Stored>& queue = lane.inputs[cell.input];
    if (--queue[0].cells == 0) queue.pop();
    if (queue.size() != 0) queue[0].since = now + 1;
    return;
  }
  std::vector<Request>& waiting = lane.waiting[cell.output];
  const auto request = place_of(waiting, cell.input);
  if (request == waiting.end() || request->input != cell.input)
    breach("service", now, cell, "{} left before it could have joined its queue");
  if (by_age_) {
    Fifo<Stored>& queue = crosspoint_of(cell);
    if (--queue[0].cells == 0) queue.pop();
    request->since = queue[0].since;
    request->entered = queue[0].entered;
  }
  if (--request->cells == 0) waiting.erase(request);
}

/// Fills `contest_` with the class's requests between ports that are still available.
void ChoiceLaw::list_requests(const Slot& slot, std::uint32_t lane) {
  const auto list = [&](std::uint32_t output, const Request& request) {
    if (crossbar_ && input_out_[request.input] != 0) return;
    if (contest_.requests[output].empty()) contest_.outputs.push_back(output);
    contest_.requests[output].push_back(request);
  };
  // Requests for an unavailable output need not be left out here: a FIFO's head wants no other output, so
  // they cannot affect the rest of the matching.
  const std::vector<Fifo<Stored>>& inputs = lanes_[lane].inputs;
  for (std::uint32_t input = 0; input < inputs.size(); ++input) {
    if (inputs[input].size() != 0) list(inputs[input][0].output, {input, 1, inputs[input][0].since});
  }
  const std::vector<std::vector<Request>>& waiting = lanes_[lane].waiting;
  for (std::uint32_t output = 0; output < waiting.size(); ++output) {
    if (waiting[output].empty() || output_out_[output] != 0 || (closed_lanes(slot, output) >> lane & 1U) != 0)
      continue;
    for (const Request& request : waiting[output]) list(output, request);
  }
}

/// Checks one class's matching against its rule, and marks the ports that it used as unavailable to later
/// classes.
void ChoiceLaw::hold_contest(const Slot& slot, std::uint32_t lane) {
  list_requests(slot, lane);
  for (const Cell& cell : slot.sent) {
    if (lane_of(cell) != lane) continue;
    std::vector<Request>& requests = contest_.requests[cell.output];
    const auto request = place_of(requests, cell.input);
    if (request == requests.end() || request->input != cell.input) continue;
    request->won = true;
    contest_.input_of[cell.output] = cell.input;
    contest_.output_of[cell.input] = cell.output;
    input_out_[cell.input] = output_out_[cell.output] = 1;
  }
  contest_.now = slot.number;
  if (lanes_.size() > 1) contest_.lane = lane;
  if (!contest_.outputs.empty()) lanes_[lane].rule->judge(contest_);
  for (const std::uint32_t output : contest_.outputs) contest_.requests[output].clear();
  contest_.outputs.clear();
  for (const Cell& cell : slot.sent)
    contest_.input_of[cell.output] = contest_.output_of[cell.input] = Contest::nobody;
}

void ChoiceLaw::judge(const Slot& slot) {
  for (const Cell& packet : slot.offered) join(packet, slot.number);
  for (const Cell& packet : slot.stalled) {
    if (stalled_since_[packet.input] < 0) stalled_since_[packet.input] = slot.number;
  }
  input_out_ = input_held_;
  output_out_ = output_held_;
  for (const std::uint32_t output : slot.busy) output_out_[output] = 1;
  for (std::uint32_t lane = 0; lane < lanes_.size(); ++lane) {
    if (lanes_[lane].rule) hold_contest(slot, lane);
  }
  for (const Cell& cell : slot.sent) leave(cell, slot.number);
}

}  // namespace switchbench::analytic::laws
