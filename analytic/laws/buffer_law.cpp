#include "laws/buffer_law.hpp"

#include <utility>

namespace switchbench::analytic::laws {

using Buffers = Architecture::Buffers;

namespace {

[[noreturn]] void needless_drop(const Cell& cell, Time now, const std::string& why) {
  breach("buffer", now, cell, "{}, for " + output_name(cell.output) + ", was dropped though " + why);
}

/// An upper bound on the cells that a shared memory freed only after this slot's writes, so that arrivals
/// could not use their room.
///
/// An output may choose to send a new arrival that the memory then refuses. It sends a stored cell of another
/// class instead, and that read comes late. Only multicast and multi-cell packets can cause this: a unicast
/// cell that its output has chosen needs no room.
std::int64_t most_late_reads(const Architecture& architecture, const Slot& slot) {
  if (architecture.classes == 1 || (!architecture.several_cells && slot.stalled.empty())) return 0;
  return std::count_if(slot.sent.begin(), slot.sent.end(), [&](const Cell& sent) {
    const auto may_be_the_choice = [&](const Cell& refused) {
      const std::uint32_t copy = (sent.output + architecture.outputs - refused.output) % architecture.outputs;
      return refused.cells + refused.fanout > 2 && copy < refused.fanout && refused.lane != sent.lane;
    };
    return std::any_of(slot.dropped.begin(), slot.dropped.end(), may_be_the_choice) ||
           std::any_of(slot.stalled.begin(), slot.stalled.end(), may_be_the_choice);
  });
}

}  // namespace

BufferLaw::BufferLaw(const Architecture& architecture, std::uint32_t pipeline, bool hides_registers)
    : architecture_(architecture),
      size_(*architecture.buffer),
      shared_(architecture.buffers == Buffers::shared),
      by_input_(architecture.buffers == Buffers::crosspoint ? architecture.outputs
                : architecture.buffers == Buffers::input    ? 1
                                                            : 0),
      by_output_(architecture.buffers == Buffers::output || architecture.buffers == Buffers::crosspoint ? 1
                                                                                                        : 0),
      skid_((2 * pipeline + 4) * architecture.links),
      hides_registers_(hides_registers),
      occupancy_((architecture.inputs - 1) * by_input_ + (architecture.outputs - 1) * by_output_ + 1),
      stored_(hides_registers ? occupancy_.size() : 0),
      lossy_size_(size_ - architecture.reserved),
      lossy_lengths_(shared_ ? architecture.outputs : 0),
      lengths_(lossy_lengths_.size() * most_classes),
      latest_(architecture.inputs) {
  for (std::uint32_t lane = 0; lane < most_classes; ++lane)
    lossy_masks_[lane] = (architecture.lossless >> lane & 1U) != 0 ? 0 : -1;
  alphas_.fill(architecture.alpha);
  std::copy_n(architecture.class_alphas.begin(), std::min(architecture.class_alphas.size(), alphas_.size()),
              alphas_.begin());
}

void BufferLaw::judge(Slot& slot, const Holds& holds) {
  if (architecture_.stalls && !slot.dropped.empty())
    needless_drop(slot.dropped.front(), slot.number, "the switch stalls");
  if (!architecture_.stalls && !slot.stalled.empty())
    breach("buffer", slot.number, slot.stalled.front(), "{} was stalled though the switch drops");
  if (hides_registers_) return judge_registers(slot, holds);
  if (!slot.stalled.empty()) {
    for (const Cell& cell : slot.stalled) latest_[cell.input] = {cell, slot.number};
    const auto is_stalled = [&](const Cell& cell) { return is_new(cell, slot.number); };
    slot.offered.erase(std::remove_if(slot.offered.begin(), slot.offered.end(), is_stalled),
                       slot.offered.end());
  }
  shared_ ? judge_shared(slot, holds) : judge_private(slot, holds);
}

/// Whether the policy would refuse the packet's copy for `output`, if the buffer and the queue each held
/// `more` cells than are counted now. `more` may be negative.
bool BufferLaw::is_full(const Cell& cell, std::uint32_t output, std::int64_t more) const {
  const std::int64_t cells = cell.cells;
  if (occupancy_[buffer_of(cell)] + more + cells > size_) return true;
  if (!shared_ || !is_lossy(cell)) return false;
  // With a dynamic pause threshold, the lossless classes may hold more than their reserve.
  const std::int64_t room =
      std::min(std::int64_t{lossy_size_} - lossy_cells_, std::int64_t{size_} - occupancy_[0]) - more;
  if (cells > room) return true;
  if (architecture_.policy == Policy::static_partition)
    return lossy_lengths_[output] + more + cells > lossy_size_ / architecture_.outputs;
  return architecture_.policy == Policy::dynamic_threshold &&
         static_cast<double>(lengths_[queue(output, cell)] + more) >=
             alphas_[cell.lane] * static_cast<double>(room);
}

/// Whether the policy would refuse any of the packet's copies.
bool BufferLaw::is_refusable(const Cell& cell, std::int64_t more) const {
  for (std::uint32_t copy = 0; copy < (shared_ ? cell.fanout : 1U); ++copy) {
    if (is_full(cell, (cell.output + copy) % architecture_.outputs, more)) return true;
  }
  return false;
}

/// Adds `cells` to the length of a shared memory's queue. The sum is modulo 2^32, so a negated count
/// subtracts.
inline void BufferLaw::count(const Cell& cell, std::uint32_t output, std::uint32_t cells) {
  lengths_[queue(output, cell)] += cells;
  lossy_lengths_[output] += cells & lossy_mask(cell);
}

/// Counts an offered packet as stored. A multicast packet takes room once, but lengthens each of its queues.
template <bool shared>
[[gnu::always_inline]] inline void BufferLaw::enter(const Cell& cell, Time now) {
  const std::uint32_t cells = cell.cells;
  occupancy_[shared ? 0 : buffer_of(cell)] += cells;
  latest_[cell.input] = {cell, now, true};
  if (!shared) return;
  lossy_cells_ += cells & lossy_mask(cell);
  longest_packet_ = std::max(longest_packet_, cells);
  count(cell, cell.output, cells);
  for (std::uint32_t copy = 1; copy < cell.fanout; ++copy)
    count(cell, (cell.output + copy) % architecture_.outputs, cells);
}

/// Counts one copy of a multicast packet as gone, and returns whether it was the last.
[[gnu::noinline]] bool BufferLaw::is_last_copy(const Cell& cell) {
  const auto gone = copies_gone_.try_emplace(cell.id).first;
  if (++gone->second != cell.fanout) return false;
  copies_gone_.erase(gone);
  return true;
}

/// Removes `cells` cells of one copy. Returns whether that freed their room, which the last copy does.
template <bool shared>
[[gnu::always_inline]] inline bool BufferLaw::leave(const Cell& cell, std::uint32_t cells) {
  if (shared) count(cell, cell.output, -cells);
  if (cell.fanout != 1 && !is_last_copy(cell)) return false;
  occupancy_[shared ? 0 : buffer_of(cell)] -= cells;
  if (shared) lossy_cells_ -= cells & lossy_mask(cell);
  return true;
}

/// Fails if a buffer holds more than its size. Cells that wait at a slow receiver have left the buffer but
/// are still counted here, so each held output allows `skid_` more.
inline void BufferLaw::check_size(const Cell& cell, std::uint32_t cells, Time now, const Holds& holds) const {
  if (cells <= size_ || cells <= size_ + holds.count() * skid_) return;
  breach("buffer", now, cell,
         "with {}, for " + output_name(cell.output) + ", a buffer of " + std::to_string(size_) + " held " +
             std::to_string(cells));
}

void BufferLaw::check_stalls(const Slot& slot, std::int64_t more) const {
  for (const Cell& cell : slot.stalled) {
    if (!is_refusable(cell, more))
      breach("buffer", slot.number, cell, "{} was stalled though there was room");
  }
}

/// For buffers that belong to one input, output or crosspoint. Drops and sizes are checked before the slot's
/// departures are removed, since such a buffer counts the cell that it is sending.
void BufferLaw::judge_private(Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  for (const Cell& cell : slot.offered) enter<false>(cell, now);
  if (!slot.dropped.empty()) {
    for (const Cell& cell : slot.dropped) {
      if (!is_new(cell, now)) needless_drop(cell, now, "it had been stored");
      if (leave<false>(cell, cell.cells)) latest_[cell.input].may_be_in_register = false;
    }
    for (const Cell& cell : slot.dropped) {
      if (!is_full(cell, cell.output, 0))
        needless_drop(cell, now,
                      "its buffer held " + std::to_string(occupancy_[buffer_of(cell)]) + " of " +
                          std::to_string(size_));
    }
    const auto is_dropped = [this](const Cell& cell) { return !latest_[cell.input].may_be_in_register; };
    slot.offered.erase(std::remove_if(slot.offered.begin(), slot.offered.end(), is_dropped),
                       slot.offered.end());
    slot.dropped.clear();
  }
  for (const Cell& cell : slot.offered) check_size(cell, occupancy_[buffer_of(cell)], now, holds);
  check_stalls(slot, 0);
  for (const Cell& cell : slot.sent) leave<false>(cell, 1);
}

/// For a shared memory. Drops and sizes are checked after the slot's departures are removed.
void BufferLaw::judge_shared(const Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  /// The lossy cells from earlier slots that remain after this slot's reads.
  std::uint32_t kept = lossy_cells_;
  for (const Cell& cell : slot.offered) enter<true>(cell, now);
  for (const Cell& cell : slot.dropped) {
    if (!is_new(cell, now) && architecture_.policy != Policy::push_out)
      needless_drop(cell, now, "it had been stored");
    leave<true>(cell, cell.cells);
  }
  for (const Cell& cell : slot.sent) {
    if (leave<true>(cell, 1)) kept -= lossy_mask(cell) & std::uint32_t{!is_new(cell, now)};
  }
  if (!slot.offered.empty()) {
    check_size(slot.offered.back(), std::max(occupancy_[0], lossy_cells_ + architecture_.reserved), now,
               holds);
  }
  if (!slot.dropped.empty() || !slot.stalled.empty()) check_drops(slot, holds);
  if (holds.any() || architecture_.policy == Policy::complete_sharing) return;
  architecture_.policy == Policy::push_out ? check_push_out(slot) : check_growth(slot, lossy_size_ - kept);
}

/// Each drop or stall must be one that the policy requires, and no cell may be dropped that an idle output
/// could have sent at once.
void BufferLaw::check_drops(const Slot& slot, const Holds& holds) const {
  const std::int64_t late_reads = most_late_reads(architecture_, slot);
  check_stalls(slot, late_reads);
  // Push-out may free more than an arrival needs, so only the slot's last drop is sure not to fit afterwards.
  const auto has_no_room = [&](const Cell& cell) { return is_full(cell, cell.output, late_reads); };
  const bool pushed = architecture_.policy == Policy::push_out &&
                      std::any_of(slot.dropped.begin(), slot.dropped.end(), has_no_room);
  for (const Cell& cell : slot.dropped) {
    if (!pushed && !has_no_room(cell)) {
      needless_drop(cell, slot.number,
                    "its queue held " + std::to_string(lengths_[queue(cell.output, cell)]) +
                        " and the memory " + std::to_string(occupancy_[0]) + " of " + std::to_string(size_));
    }
    const auto took_it = [&](const Cell& sent) { return sent.output == cell.output; };
    if (cell.cells == 1 && is_new(cell, slot.number) && lengths_[queue(cell.output, cell)] == 0 &&
        !holds.at(cell.output) && closed_lanes(slot, cell.output) == 0 &&
        std::count(slot.busy.begin(), slot.busy.end(), cell.output) == 0 &&
        std::none_of(slot.sent.begin(), slot.sent.end(), took_it))
      needless_drop(cell, slot.number, "that output was idle");
  }
}

/// Push-out must take from the longest queue. The check is skipped where queue lengths cannot show that: a
/// multicast cell joins all of its queues if the shortest may have it, and pushing out a long packet may
/// leave a queue far shorter than another.
void BufferLaw::check_push_out(const Slot& slot) const {
  const auto is_multicast_or_lossless = [this](const Cell& cell) {
    return cell.fanout != 1 || !is_lossy(cell);
  };
  if (slot.dropped.empty() || longest_packet_ > 1 ||
      std::any_of(slot.offered.begin(), slot.offered.end(), is_multicast_or_lossless))
    return;
  const auto longest = std::max_element(lossy_lengths_.begin(), lossy_lengths_.end());
  for (const Cell& cell : slot.dropped) {
    if (*longest > lossy_lengths_[cell.output] + 1)
      needless_drop(
          cell, slot.number,
          output_name(static_cast<std::uint32_t>(longest - lossy_lengths_.begin())) + " had a longer queue");
  }
}

/// Under a static partition or a dynamic threshold, a lossy queue may grow only while it is within its limit.
void BufferLaw::check_growth(const Slot& slot, std::uint32_t free_after_reads) const {
  const bool partitioned = architecture_.policy == Policy::static_partition;
  const auto check = [&](const Cell& cell, std::uint32_t output) {
    const std::uint32_t length = partitioned ? lossy_lengths_[output] : lengths_[queue(output, cell)];
    const bool within =
        partitioned ? length <= lossy_size_ / architecture_.outputs
                    : static_cast<double>(length) - longest_packet_ < alphas_[cell.lane] * free_after_reads;
    if (within || !is_lossy(cell) || !has_grown(slot, output, cell.lane)) return;
    throw Breach{"buffer",
                 slot.number,
                 "the queue of " + output_name(output) + " grew to " + std::to_string(length) +
                     " behind {}, which its policy does not allow",
                 {},
                 {},
                 output};
  };
  for (const Cell& cell : slot.offered) {
    check(cell, cell.output);
    for (std::uint32_t copy = 1; copy < cell.fanout; ++copy)
      check(cell, (cell.output + copy) % architecture_.outputs);
  }
}

/// Whether the queue of a class at an output has kept any cell that came in this slot.
bool BufferLaw::has_grown(const Slot& slot, std::uint32_t output, std::uint32_t lane) const {
  const std::uint32_t outputs = architecture_.outputs;
  std::uint32_t cells = 0;
  for (const Cell& cell : slot.offered)
    cells += cell.lane == lane && (output + outputs - cell.output) % outputs < cell.fanout ? cell.cells : 0;
  for (const Cell& cell : slot.dropped) cells -= cell.lane == lane && cell.output == output ? cell.cells : 0;
  for (const Cell& cell : slot.sent)
    cells -= cell.lane == lane && cell.output == output && is_new(cell, slot.number) ? 1 : 0;
  return cells != 0;
}

// For a switch that stalls and is seen only at its sockets. An accepted packet may be in its buffer or still
// in its input register. It has certainly left the register once the input accepts another packet, once it is
// sent, or once its buffer has room. Until then it counts as stored when a stall needs justifying, but not
// when the buffer is checked for overflow, so the doubt never fails a correct switch.
void BufferLaw::judge_registers(Slot& slot, const Holds& holds) {
  const Time now = slot.number;
  scratch_.swap(slot.offered);
  slot.offered.clear();
  const auto release = [&](Latest& latest) {
    if (std::exchange(latest.withheld, false)) slot.offered.push_back(latest.cell);
  };
  for (const Cell& cell : scratch_) {
    Latest& latest = latest_[cell.input];
    release(latest);
    if (latest.may_be_in_register) check_size(latest.cell, ++stored_[buffer_of(latest.cell)], now - 1, holds);
    shared_ ? enter<true>(cell, now) : enter<false>(cell, now);
    latest.withheld = true;
  }
  for (const Cell& cell : slot.sent) {
    if (latest_[cell.input].cell.id == cell.id) latest_[cell.input].may_be_in_register = false;
    if (shared_) leave<true>(cell, 1);
  }

  for (Latest& latest : latest_) {
    const Cell& cell = latest.cell;
    latest.refusable = latest.may_be_in_register && is_refusable(cell, -1);
    // The service law must not yet see a packet that may be in its register while an output it wants is idle.
    // That can happen with virtual output queues and with multicast in a shared memory. In the other cases a
    // packet ahead of it keeps the output busy.
    const bool hidden = architecture_.queues == Architecture::Queues::voq || (shared_ && cell.fanout != 1);
    if (!latest.refusable || !hidden) release(latest);
    latest.may_be_in_register = latest.refusable;
    stored_[buffer_of(cell)] = occupancy_[buffer_of(cell)];
  }
  for (const Latest& latest : latest_) stored_[buffer_of(latest.cell)] -= latest.may_be_in_register ? 1 : 0;
  for (const Cell& cell : slot.sent) {
    if (!shared_) leave<false>(cell, 1);
  }
}

void BufferLaw::judge_stall(const Cell& cell, Time now) const {
  if (!latest_[cell.input].refusable)
    breach("buffer", now, cell, "{} was kept waiting at its socket though there was room");
}

}  // namespace switchbench::analytic::laws
