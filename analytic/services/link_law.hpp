#pragma once

#include <limits>
#include <string>

#include <switchbench/analytic/services.hpp>

#include "laws/common.hpp"

namespace switchbench::analytic::services {

[[noreturn, gnu::cold]] inline void breach(const char* law, const Packet& packet, std::int64_t slot,
                                           const std::string& text) {
  throw laws::Breach{law, slot, text, packet.id, packet.input, packet.output};
}

/// A sender starts a packet in the first slot in which its line is free and a class may go. Whether a class
/// may go follows from what entered and left the core one link's delay before.
class LinkLaw {
 public:
  explicit LinkLaw(const Switch& promised);

  void offer(const Packet& packet, std::int64_t slot);
  void enter(const Packet& packet, std::int64_t slot, bool dropped);
  /// The core no longer holds it, as its link learns in slot `noticed`.
  void release(const Packet& packet, std::int64_t noticed);

 private:
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  struct Waiting {
    std::int64_t since = never;
    std::int64_t cells = 0;
  };
  struct Change {
    std::int64_t known;  ///< To the sender, from this slot.
    std::int64_t cells;
  };
  struct alignas(64) Lane {
    Waiting first;  ///< Since never, if there is none.
    std::int64_t next_change = never;
    std::int64_t believed = 0;  ///< Cells that are out, as the sender knows it.
    std::int64_t held = 0;
    Switch::Control control = Switch::Control::none;
    bool paused = false;
    laws::Fifo<Waiting> others;
    laws::Fifo<Change> changes;
  };

  [[nodiscard]] Lane* lanes_of(const Packet& packet) { return &lanes_[packet.input * classes_]; }
  [[nodiscard]] std::uint32_t size_of(const Packet& packet) const {
    return switch_.framing.cell_bytes != 0 ? packet.bytes : packet.cells;
  }
  [[nodiscard]] std::uint32_t cells_of(const Packet& packet) const {
    return switch_.framing.cells(size_of(packet));
  }
  static void announce(Lane& own, Change change);
  void learn(Lane& own, std::int64_t slot) const;
  [[nodiscard]] bool may_go(Lane& own, std::int64_t slot) const;
  [[nodiscard]] bool is_stopped(const Lane& own) const;
  /// No class of the input may go between slot `from` and this one.
  [[nodiscard]] std::int64_t next_chance(const Lane* lanes, std::int64_t from) const;
  void judge_start(const Packet& packet, std::int64_t slot);

  Switch switch_;
  std::size_t classes_;
  std::vector<Lane> lanes_;
  std::vector<std::int64_t> free_at_;
};

}  // namespace switchbench::analytic::services
