#pragma once

#include <string>

#include <switchbench/analytic/services.hpp>

#include "laws/share_law.hpp"
#include "services/pause_law.hpp"

namespace switchbench::analytic::services {

[[noreturn, gnu::cold]] inline void breach(const char* law, const Packet& packet, std::int64_t slot,
                                           const std::string& text) {
  throw laws::Breach{law, slot, text, packet.id, packet.input, packet.output};
}

/// Checks the input links. A sender must start a packet as soon as its line is free and flow control allows
/// some class, and must choose among classes by priority and weight. The input must keep each packet that it
/// has room for, and the core must take a cell per slot from it.
class LinkLaw {
 public:
  explicit LinkLaw(const Switch& promised);

  void offer(const Packet& packet, std::int64_t slot);
  /// The packet came off its link in `slot` or, if it may have `waited` at the input, no later than `slot`.
  void arrive(const Packet& packet, std::int64_t slot, bool dropped, bool waited);
  [[nodiscard]] bool has_arrived(const Packet& packet) const {
    return links_[packet.input].buffered.size() != 0;
  }
  void forward(const Packet& packet, std::int64_t slot);
  /// The core no longer holds the packet; flow control learns of that in slot `noticed`.
  void release(const Packet& packet, std::int64_t noticed);
  void transmit(const Packet& packet, std::int64_t slot, std::int64_t first_bit);

 private:
  static constexpr std::int64_t never = PauseLaw::never;

  struct Waiting {
    std::int64_t since = never;  ///< A tick.
    std::int64_t cells = 0;
  };
  struct Lane {
    Waiting first;  ///< The head packet; its `since` is `never` if there is none.
    std::int64_t credits = 0;
    laws::Fifo<Waiting> others;
  };
  struct Credits {
    std::int64_t time;
    std::int64_t cells;
    std::uint32_t traffic_class;
  };
  struct Buffered {
    std::uint64_t id;
    std::int64_t slot;  ///< The slot in which the core must take it.
  };
  struct Link {
    std::int64_t delay = 0;  ///< Ticks.
    std::int64_t free_at = 0;
    std::uint32_t paused = 0;  ///< A bit a class, as the sender knows it.
    std::int64_t core_free_at = 0;
    std::int64_t cells = 0;  ///< In the input buffer.
    laws::Fifo<Buffered> buffered;
    laws::Fifo<Credits> returning;
  };
  /// The earliest tick at which a sender could begin a packet, and a bit mask of the classes that could go
  /// then.
  struct Chance {
    std::int64_t time;
    std::uint32_t classes;
  };

  [[nodiscard]] Lane* lanes_of(const Packet& packet) { return &lanes_[packet.input * classes_]; }
  [[nodiscard]] std::uint32_t size_of(const Packet& packet) const {
    return switch_.framing.cell_bytes != 0 ? packet.bytes : packet.cells;
  }
  [[nodiscard]] std::uint32_t cells_of(const Packet& packet) const {
    return switch_.framing.cells(size_of(packet));
  }
  [[nodiscard]] bool is_cut_through(const Packet& packet) const;
  [[nodiscard]] std::int64_t hear(const Packet& packet, std::int64_t time);
  [[nodiscard]] Chance next_chance(const Packet& packet);
  void judge_class(const Packet& packet, std::uint32_t open, std::int64_t slot);
  [[noreturn, gnu::cold]] void too_soon(const Packet& packet, std::int64_t slot) const;

  Switch switch_;
  std::size_t classes_;
  std::uint32_t credit_classes_ = 0;  // a bit each
  std::uint32_t strict_classes_ = 0;
  std::vector<Lane> lanes_;
  std::vector<Link> links_;
  PauseLaw pauses_;
  std::optional<laws::ShareLaw> shares_;
};

}  // namespace switchbench::analytic::services
