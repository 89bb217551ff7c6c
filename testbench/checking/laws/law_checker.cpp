#include "laws/law_checker.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::testbench {

using analytic::Architecture;
using Queues = Architecture::Queues;

LawChecker::LawChecker(const std::vector<Architecture>& stages, models::Fabric& whole,
                       const models::LinkedFabric* links, const Instruments& instruments,
                       PacketTable& packet_table, Breaches& breaches)
    : stages_(stages),
      two_stages_(stages.size() == 2),
      slotted_(!stages.empty() && stages[0].slotted),
      behind_links_(links != nullptr),
      holds_reach_first_(!instruments.first_stage_pipeline),
      outputs_(static_cast<Port>(whole.out.size())),
      packet_table_(packet_table),
      breaches_(breaches) {
  if (stages.empty()) return;
  models::Fabric& fabric = links != nullptr ? links->core() : whole;
  const Clock& clock = fabric.clock();
  const Ticks slot = clock.ticks(Slots(1));
  // Slotted fabrics report each slot themselves. Each covers one stage, or both if it also reports the cells
  // that cross between them.
  const std::vector<models::SlottedFabric*> nodes = fabric.nodes();
  const bool one_each = nodes.size() == stages.size();
  if (stages[0].slotted && (one_each || (nodes.size() == 1 && nodes[0]->moves_cells()))) {
    for (std::size_t index = 0; index < nodes.size() && stages[index].queues != Queues::unknown; ++index) {
      nodes_.emplace_back(one_each ? std::vector{stages[index]} : stages, *nodes[index],
                          [this, node = nodes[index], slot](const analytic::laws::Breach& breach) {
                            breaches_.add(breach.law,
                                          static_cast<Ticks>(std::max<std::int64_t>(breach.time, 0)) * slot,
                                          nullptr, "{}", describe(breach, {}, node->in_pipeline()));
                          });
    }
    return;
  }
  const auto lag = [&](Cycles pipeline) { return clock.ticks(pipeline) + (stages[0].slotted ? slot : 0); };
  const Cycles first = instruments.first_stage_pipeline.value_or(fabric.pipeline());
  first_.emplace(Stage::Setup{stages[0], slot, 0, lag(first)});
  if (instruments.beats != nullptr) instruments.beats->watcher = this;
  if (!two_stages_ || stages[1].queues == Queues::unknown) return;
  // An output queue within the fabric may send a packet in the slot in which it crosses. A separate second
  // fabric gets it only in the next slot.
  second_.emplace(instruments.first_stage_pipeline
                      ? Stage::Setup{stages[1], slot, 0, lag(fabric.pipeline() - first), false}
                      : Stage::Setup{stages[1], slot, lag(first), lag(first), false});
}

// The second stage is a queue at each output, so a packet's input there is its output.
void LawChecker::handed_over(const Record& packet, Port destination, Ticks time) {
  if (!two_stages_) return;
  const auto output = static_cast<std::uint16_t>(destination);
  const Port link = stages_[0].queues == Queues::copy_network ? 0 : destination;
  send_from_first(packet, link, time);
  const Stage::Cell cell{packet.id, output, output, 1};
  if (second_ && !second_->try_offer(cell, time))
    tell(second_, [&](Stage& stage) { stage.offer(cell, time); });
}

void LawChecker::offered(Record& packet, const Arrival& /*arrival*/) {
  if (behind_links_) return;
  // The laws of a slotted architecture count each beat as a cell.
  entered(packet, packet.created);
  if (!slotted_) return;
  for (auto cells = static_cast<std::uint32_t>(packet.length); cells > 1; --cells)
    entered(packet, packet.created);
}

void LawChecker::entered(const Record& packet, Ticks time) {
  const Stage::Cell cell = cell_of(packet, packet.output);
  if (first_ && !first_->try_offer(cell, time)) tell(first_, [&](Stage& stage) { stage.offer(cell, time); });
}

void LawChecker::left(const Record& packet, const Exit& exit) {
  two_stages_ ? send_from_second(packet, exit.output, exit.time)
              : send_from_first(packet, exit.output, exit.time);
}

void LawChecker::on_beat(std::uint64_t id, Port output, Ticks time) {
  if (stages_[0].slotted) send_from_first(*packet_table_.find(id), output, time);
}

void LawChecker::send_from_first(const Record& packet, Port output, Ticks time) {
  const Stage::Cell cell = cell_of(packet, output);
  if (first_ && !first_->try_send(cell, time))
    tell(first_, [&](Stage& stage) { stage.send(cell, time, packet.length); });
}

void LawChecker::send_from_second(const Record& packet, Port output, Ticks time) {
  const auto port = static_cast<std::uint16_t>(output);
  const Stage::Cell cell{packet.id, port, port, 1};
  if (second_ && !second_->try_send(cell, time))
    tell(second_, [&](Stage& stage) { stage.send(cell, time, packet.length); });
}

void LawChecker::dropped(const Record& packet, std::uint32_t /*copy*/, Port destination, Ticks time) {
  if (behind_links_ && !packet.entered) return;
  tell(first_, [&](Stage& stage) { stage.drop(cell_of(packet, destination), time); });
}

void LawChecker::accept(Port input, Ticks time) {
  tell(first_, [&](Stage& stage) { stage.accept(input, time); });
}

void LawChecker::hold(Port output, Ticks time, Ticks until) {
  held_ = nodes_.empty() || stages_[0].queues == Queues::copy_network;
  const auto excuse = [&](Stage& stage) { stage.hold(output, time, until); };
  if (holds_reach_first_) tell(first_, excuse);
  tell(second_, excuse);
}

void LawChecker::catch_up(bool to_the_end) {
  for (std::optional<Stage>* one : {&first_, &second_})
    tell(*one, [&](Stage& stage) { stage.catch_up(to_the_end); });
}

bool LawChecker::needs_acceptances() const {
  return first_ && stages_[0].slotted && stages_[0].stalls && stages_[0].buffer;
}

std::vector<analytic::laws::Promise> LawChecker::promises() const {
  if (stages_.empty()) return {};
  Architecture judged = stages_[0];
  // Once a packet is stalled or held, the sockets do not show what a scheduler had to choose from.
  if (held_ || needs_acceptances()) {
    judged.choice = Architecture::Choice::any;
    judged.admits_by_lot = false;
  }
  std::vector<analytic::laws::Promise> all = analytic::laws::promises(judged);
  if (two_stages_ && stages_[1].queues != Queues::unknown) all.front().text += ", and no output queue idled";
  return all;
}

bool LawChecker::fixes_service(bool multicast) const {
  const auto fixed = [&](const Architecture& stage) {
    const bool hides_cells =
        nodes_.empty() && stage.stalls && stage.buffers == Architecture::Buffers::shared && multicast;
    return stage.queues != Queues::unknown && stage.queues != Queues::voq &&
           (stage.slotted || stage.links == 1) && stage.gap == 0 && !hides_cells;
  };
  return fixes_drops() && std::all_of(stages_.begin(), stages_.end(), fixed);
}

bool LawChecker::fixes_order() const {
  if (first_) return first_->has_judged_order();
  return !nodes_.empty() && nodes_.front().has_judged_order();
}

/// The breach's text, with the packet named. A law that only counts cells gives an output but no packet, and
/// then the oldest packet that waits for that output is named.
std::string LawChecker::describe(const analytic::laws::Breach& breach, std::vector<Stage::Cell> waiting,
                                 const std::vector<std::uint64_t>& sent) const {
  for (const Record& record : packet_table_.records()) {
    const bool left = record.fanout == 1 && std::count(sent.begin(), sent.end(), record.id) != 0;
    if (!breach.id && (left || breach.lane.value_or(record.traffic_class) != record.traffic_class)) continue;
    const Port copy = (breach.output + outputs_ - record.output) % outputs_;
    if (record.id != Record::unused && copy < record.fanout &&
        (copy >= 64 || (record.seen >> copy & 1U) == 0))
      waiting.push_back({record.id, record.input, static_cast<std::uint16_t>(breach.output), 1});
  }
  std::optional<std::uint64_t> id = breach.id;
  std::optional<Port> input = breach.input;
  for (const Stage::Cell& cell : waiting) {
    const bool fits = breach.id
                          ? cell.id == *id
                          : cell.output == breach.output && breach.input.value_or(cell.input) == cell.input &&
                                cell.id < id.value_or(~0ULL);
    if (fits) std::tie(id, input) = std::pair(cell.id, cell.input);
  }
  return fmt::format(
      fmt::runtime(breach.text),
      id ? fmt::format("packet {} from input {}", PacketTable::serial(*id), *input) : "a packet");
}

void LawChecker::report(const analytic::laws::Breach& breach, const Stage& stage) {
  const Stage::Setup& setup = stage.setup();
  const auto time = static_cast<Ticks>(std::max<std::int64_t>(breach.time, 0));
  breaches_.add(breach.law, setup.architecture.slotted ? time * setup.slot : time, nullptr, "{}",
                describe(breach, stage.leaving(), {}));
  first_.reset();
  second_.reset();
}

}  // namespace switchbench::testbench
