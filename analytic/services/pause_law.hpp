#pragma once

#include <limits>

#include <switchbench/analytic/services.hpp>

#include "laws/common.hpp"

namespace switchbench::analytic::services {

/// A reference model of priority flow control: how many cells each input and class may hold, and when its
/// sender is paused and resumed.
///
/// A pause is raised when a packet first needs the headroom, and a resume at the end of a slot. Either waits
/// for the frame that the port is sending, and then takes effect after its own frame time, the cable delay
/// and the sender's response time.
class PauseLaw {
 public:
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  /// A pause or a resume, with the tick at which the sender obeys it.
  struct Toggle {
    std::int64_t time;
    std::uint32_t traffic_class;
  };

  explicit PauseLaw(const Switch& promised)
      : switch_(promised),
        lanes_(promised.inputs * promised.classes()),
        ports_(promised.inputs),
        free_(promised.pool) {}

  /// The pauses and resumes on their way to the input's sender, in order of time.
  [[nodiscard]] laws::Fifo<Toggle>& toggles(std::uint32_t input) { return ports_[input].toggles; }

  /// Advances to `slot`, and raises the resumes due at the end of the previous one. Call it before reporting
  /// any event of `slot`.
  void reach(std::int64_t slot) {
    if (slot <= slot_) return;
    for (const auto& [input, traffic_class] : relieved_) {
      const Lane& own = lane(input, traffic_class);
      if (own.pausing && own.beyond == 0 && own.within < switch_.resume_below + allowance())
        toggle(input, traffic_class, (slot_ + 1) * switch_.framing.slot);
    }
    relieved_.clear();
    slot_ = slot;
  }

  /// Returns whether there is room for a packet that comes at `time`, and if so counts it.
  [[nodiscard]] bool take(const Packet& packet, std::int64_t cells, std::int64_t time) {
    if (switch_.control[packet.traffic_class] != Switch::Control::pause) {
      if (!is_pooled(packet)) return true;
      if (cells > free_) return false;
      free_ -= cells;
      return true;
    }
    Lane& own = lane(packet.input, packet.traffic_class);
    const std::int64_t own_level = std::max<std::int64_t>(own.within, switch_.pause_above);
    const std::int64_t level = std::min(switch_.pause_above + allowance(), own_level + free_);
    const std::int64_t within = own.beyond != 0 ? 0 : std::clamp<std::int64_t>(level - own.within, 0, cells);
    const std::int64_t beyond = cells - within;
    const std::uint32_t headroom =
        switch_.port_headroom.empty() ? switch_.headroom : switch_.port_headroom[packet.input];
    if (own.beyond + beyond > headroom || all_beyond_ + beyond > switch_.shared_headroom.value_or(~0U))
      return false;
    add(own, within, beyond);
    if (own.beyond != 0 && !own.pausing) toggle(packet.input, packet.traffic_class, time);
    return true;
  }

  void release(const Packet& packet, std::int64_t cells) {
    if (is_pooled(packet)) free_ += cells;
    if (switch_.control[packet.traffic_class] != Switch::Control::pause) return;
    Lane& own = lane(packet.input, packet.traffic_class);
    const std::int64_t beyond = std::min(own.beyond, cells);
    add(own, beyond - cells, -beyond);
    if (own.pausing) relieved_.emplace_back(packet.input, packet.traffic_class);
  }

  /// Records that a data frame occupies the port's outgoing line between these ticks.
  void transmit(std::uint32_t port, std::int64_t begin, std::int64_t end) {
    if (port >= ports_.size()) return;
    laws::Fifo<Span>& frames = ports_[port].frames;
    while (frames.size() != 0 && frames[0].end <= slot_ * switch_.framing.slot) frames.pop();
    frames.push({begin, end});
  }

 private:
  /// The cells of one input and class, within the pause level and beyond it, in the headroom.
  struct Lane {
    std::int64_t within = 0;
    std::int64_t beyond = 0;
    bool pausing = false;
  };
  struct Span {
    std::int64_t begin;
    std::int64_t end;
  };
  struct Port {
    laws::Fifo<Span> frames;
    laws::Fifo<Toggle> toggles;
  };

  [[nodiscard]] Lane& lane(std::uint32_t input, std::uint32_t traffic_class) {
    return lanes_[input * switch_.classes() + traffic_class];
  }
  [[nodiscard]] bool is_pooled(const Packet& packet) const {
    return switch_.pause_alpha != 0 && switch_.control[packet.traffic_class] == Switch::Control::none;
  }
  /// The cells that the dynamic threshold adds to the fixed pause and resume levels.
  [[nodiscard]] std::int64_t allowance() const {
    return static_cast<std::int64_t>(switch_.pause_alpha * static_cast<double>(free_));
  }

  void add(Lane& own, std::int64_t within, std::int64_t beyond) {
    const std::int64_t fixed = switch_.pause_above;
    free_ -= std::max(own.within + within, fixed) - std::max(own.within, fixed);
    own.within += within;
    own.beyond += beyond;
    all_beyond_ += beyond;
  }

  void toggle(std::uint32_t input, std::uint32_t traffic_class, std::int64_t time) {
    Lane& own = lane(input, traffic_class);
    own.pausing = !own.pausing;
    const Framing& framing = switch_.framing;
    Port& port = ports_[input];
    std::int64_t leaves = time;
    for (std::uint32_t place = 0; place < port.frames.size() && port.frames[place].begin < time; ++place)
      leaves = std::max(leaves, port.frames[place].end);
    if (framing.cell_bytes != 0) leaves += framing.line_ticks(Framing::least_bytes, input);
    port.toggles.push({leaves + switch_.delay_at(input) + switch_.response, traffic_class});
  }

  Switch switch_;
  std::vector<Lane> lanes_;
  std::vector<Port> ports_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> relieved_;  // paused lanes that freed cells in `slot_`
  std::int64_t slot_ = 0;
  std::int64_t free_;  // cells left in the shared pool
  std::int64_t all_beyond_ = 0;
};

}  // namespace switchbench::analytic::services
