#include "laws/buffer_law.hpp"

#include <utility>

namespace switchbench::analytic::laws {

using Buffers = Architecture::Buffers;

BufferLaw::BufferLaw(const Architecture& architecture, std::uint32_t pipeline)
    : architecture_(architecture),
      size_(*architecture.buffer),
      shared_(architecture.buffers == Buffers::shared),
      by_input_(architecture.buffers == Buffers::crosspoint ? architecture.outputs
                : architecture.buffers == Buffers::input    ? 1
                                                            : 0),
      by_output_(architecture.buffers == Buffers::output || architecture.buffers == Buffers::crosspoint ? 1
                                                                                                        : 0),
      skid_((2 * pipeline + 4) * architecture.links),
      packets_((architecture.inputs - 1) * by_input_ + (architecture.outputs - 1) * by_output_ + 1),
      stored_(architecture.stalls ? packets_.size() : 0),
      lengths_(shared_ ? architecture.outputs : 0),
      latest_(architecture.inputs) {}

void BufferLaw::judge(Slot& slot, const Holds& holds) {
  if (architecture_.stalls) return judge_registers(slot, holds);
  shared_ ? judge_shared(slot, holds) : judge_private(slot, holds);
}

/// Whether the policy refuses a copy for `output`, if the counts include the packet `itself` times.
bool BufferLaw::is_full(const Cell& cell, std::uint32_t output, std::uint32_t itself) const {
  const std::uint32_t packets = packets_[at(cell)] - itself;
  if (packets >= size_) return true;
  if (!shared_) return false;
  const std::uint32_t length = lengths_[output] - itself;
  if (architecture_.policy == Policy::static_partition) return length >= size_ / architecture_.outputs;
  return architecture_.policy == Policy::dynamic_threshold &&
         length >= architecture_.alpha * (size_ - packets);
}

inline void BufferLaw::enter(const Cell& cell, Time now) {
  ++packets_[at(cell)];
  latest_[cell.input] = {cell, now, true};
  for (std::uint32_t copy = 0, output = cell.output; shared_ && copy < cell.fanout; ++copy) {
    ++lengths_[output];
    output = output + 1 == lengths_.size() ? 0 : output + 1;
  }
}

/// Returns whether that was its packet's last copy.
inline bool BufferLaw::leave(const Cell& cell) {
  if (shared_) --lengths_[cell.output];
  if (cell.fanout != 1) {
    const auto gone = gone_.try_emplace(cell.id).first;
    if (++gone->second != cell.fanout) return false;
    gone_.erase(gone);
  }
  --packets_[at(cell)];
  return true;
}

inline void BufferLaw::check_size(const Cell& cell, std::uint32_t packets, Time now,
                                  const Holds& holds) const {
  if (packets <= size_ || packets <= size_ + holds.count() * skid_) return;
  breach("buffer", now, cell,
         "with {}, for " + output_name(cell.output) + ", a buffer of " + std::to_string(size_) + " held " +
             std::to_string(packets));
}

namespace {

[[noreturn]] void needless_drop(const Cell& cell, Time now, const std::string& why) {
  breach("buffer", now, cell, "{}, for " + output_name(cell.output) + ", was dropped though " + why);
}

}  // namespace

void BufferLaw::judge_private(Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  for (const Cell& cell : slot.offered) enter(cell, now);
  if (!slot.dropped.empty()) {
    for (const Cell& cell : slot.dropped) {
      if (!is_new(cell, now)) needless_drop(cell, now, "it had been stored");
      if (leave(cell)) latest_[cell.input].unseen = false;
    }
    for (const Cell& cell : slot.dropped) {
      if (!is_full(cell, cell.output, 0))
        needless_drop(
            cell, now,
            "its buffer held " + std::to_string(packets_[at(cell)]) + " of " + std::to_string(size_));
    }
    const auto is_dropped = [this](const Cell& cell) { return !latest_[cell.input].unseen; };
    slot.offered.erase(std::remove_if(slot.offered.begin(), slot.offered.end(), is_dropped),
                       slot.offered.end());
    slot.dropped.clear();
  }
  for (const Cell& cell : slot.offered) check_size(cell, packets_[at(cell)], now, holds);
  for (const Cell& cell : slot.sent) leave(cell);
}

void BufferLaw::judge_shared(const Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  const bool by_length =
      architecture_.policy == Policy::static_partition || architecture_.policy == Policy::dynamic_threshold;
  std::uint32_t kept = packets_[0];
  if (by_length) after_reads_ = lengths_;
  for (const Cell& cell : slot.offered) enter(cell, now);
  for (const Cell& cell : slot.dropped) {
    if (!is_new(cell, now) && architecture_.policy != Policy::push_out)
      needless_drop(cell, now, "it had been stored");
    leave(cell);
  }
  for (const Cell& cell : slot.sent) {
    const bool last = leave(cell);
    if (!by_length || is_new(cell, now)) continue;
    --after_reads_[cell.output];
    kept -= last ? 1 : 0;
  }
  if (!slot.offered.empty()) check_size(slot.offered.back(), packets_[0], now, holds);

  for (const Cell& cell : slot.dropped) {
    if (!is_full(cell, cell.output, 0)) {
      needless_drop(cell, now,
                    "its queue held " + std::to_string(lengths_[cell.output]) + " and the memory " +
                        std::to_string(packets_[0]) + " of " + std::to_string(size_));
    }
    const auto took_it = [&](const Cell& sent) { return sent.output == cell.output; };
    if (lengths_[cell.output] == 0 && !holds.at(cell.output) &&
        std::none_of(slot.sent.begin(), slot.sent.end(), took_it))
      needless_drop(cell, now, "that output was idle");
  }
  if (!holds.any() && architecture_.policy != Policy::complete_sharing) check_policy(slot, size_ - kept);
}

/// A queue grows only while it is within its limit, and push-out takes from the longest.
void BufferLaw::check_policy(const Slot& slot, std::uint32_t free_after_reads) const {
  if (architecture_.policy == Policy::push_out) {
    // A multicast cell joins all of its queues if the shortest may have it.
    const auto is_multicast = [](const Cell& cell) { return cell.fanout != 1; };
    if (slot.dropped.empty() || std::any_of(slot.offered.begin(), slot.offered.end(), is_multicast)) return;
    const auto longest = std::max_element(lengths_.begin(), lengths_.end());
    for (const Cell& cell : slot.dropped) {
      if (*longest > lengths_[cell.output] + 1)
        needless_drop(
            cell, slot.number,
            output_name(static_cast<std::uint32_t>(longest - lengths_.begin())) + " had a longer queue");
    }
    return;
  }
  const std::uint32_t share = size_ / architecture_.outputs;
  const double limit =
      architecture_.policy == Policy::static_partition ? share : architecture_.alpha * free_after_reads;
  for (std::uint32_t output = 0; output < lengths_.size(); ++output) {
    if (lengths_[output] - 1.0 < limit || lengths_[output] <= after_reads_[output]) continue;
    throw Breach{"buffer",
                 slot.number,
                 "the queue of " + output_name(output) + " grew to " + std::to_string(lengths_[output]) +
                     " behind {}, which its policy does not allow",
                 {},
                 {},
                 output};
  }
}

// The sockets show that a packet has left its input's register when the next is accepted or it is sent.
// Until then it counts towards filling its buffer, but not towards overfilling it.
void BufferLaw::judge_registers(Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  if (!slot.dropped.empty()) needless_drop(slot.dropped.front(), now, "the switch stalls");
  scratch_.swap(slot.offered);
  slot.offered.clear();
  const auto release = [&](Latest& latest) {
    if (std::exchange(latest.withheld, false)) slot.offered.push_back(latest.cell);
  };
  for (const Cell& cell : scratch_) {
    Latest& latest = latest_[cell.input];
    release(latest);
    if (latest.unseen) check_size(latest.cell, ++stored_[at(latest.cell)], now - 1, holds);
    enter(cell, now);
    latest.withheld = true;
  }
  for (const Cell& cell : slot.sent) {
    if (latest_[cell.input].cell.id == cell.id) latest_[cell.input].unseen = false;
    if (shared_) leave(cell);
  }

  for (Latest& latest : latest_) {
    const Cell& cell = latest.cell;
    latest.refusable = false;
    for (std::uint32_t copy = 0; latest.unseen && copy < (shared_ ? cell.fanout : 1U); ++copy)
      latest.refusable = latest.refusable || is_full(cell, (cell.output + copy) % architecture_.outputs, 1);
    // Any other packet that waits in a register has one ahead of it that keeps its output busy.
    const bool hidden = architecture_.queues == Architecture::Queues::voq || (shared_ && cell.fanout != 1);
    if (!latest.refusable || !hidden) release(latest);
    latest.unseen = latest.refusable;
    stored_[at(cell)] = packets_[at(cell)];
  }
  for (const Latest& latest : latest_) stored_[at(latest.cell)] -= latest.unseen ? 1 : 0;
  for (const Cell& cell : slot.sent) {
    if (!shared_) leave(cell);
  }
}

void BufferLaw::judge_stall(const Cell& cell, Time now) const {
  if (!latest_[cell.input].refusable)
    breach("buffer", now, cell, "{} was kept waiting at its socket though there was room");
}

}  // namespace switchbench::analytic::laws
