#pragma once

#include <deque>
#include <functional>

#include <switchbench/models/network.hpp>

namespace switchbench::models::network {

/// A packet on its way through a network.
struct Trip {
  Packet* packet = nullptr;
  Trip* next = nullptr;  ///< In the queue that holds its last cell.
  std::uint64_t id = 0;
  std::uint64_t due = 0;       ///< The first slot in which its end may send it.
  std::uint64_t unloaded = 0;  ///< Cycles that its way so far takes in an empty network.
  std::uint32_t group = any_group;
  std::uint16_t cells = 1;
  std::uint8_t traffic_class = 0;
  std::uint16_t hops = 0;
  std::uint16_t destination = 0;
  std::uint16_t target = 0;  ///< The end towards whose node it is routed at present.
  bool on_detour = false;
};

/// What a network's nodes see of its ends.
class EndPorts {
 public:
  /// The packet's last cell reaches its end at `time`, which is not yet past.
  virtual void leave(Trip& trip, Ticks time) = 0;
  virtual void drop(Trip& trip) = 0;
  /// Whether the end's receiver has fallen behind.
  [[nodiscard]] virtual bool holds_back(Port end) const = 0;

  std::vector<std::uint64_t> cells_sent;  ///< By link.

 protected:
  ~EndPorts() = default;
};

/// All the nodes of a network, with their links.
class Nodes {
 public:
  virtual ~Nodes() = default;

  /// Queues a packet at the end where it enters.
  virtual void offer(Trip& trip) = 0;
  /// Whether a packet of that class waits at the end, behind any that it is sending.
  [[nodiscard]] virtual bool has_waiting(Port end, std::uint32_t traffic_class) const = 0;
  /// Slots are left out only while there is no packet, and it is idle.
  virtual void step(std::uint64_t slot) = 0;
  [[nodiscard]] virtual bool is_idle() const = 0;
  /// What an unloaded packet of one cell spends in the node before the link, and on the link.
  [[nodiscard]] virtual Cycles cycles_onto(LinkId link) const = 0;
  /// The cells that wait for the link, as far as its sender knows.
  [[nodiscard]] virtual std::uint32_t backlog(LinkId link) const = 0;
  /// The names of lanes that wait for one another for ever, in order; none if there are none. It is asked at
  /// long intervals.
  [[nodiscard]] virtual std::vector<std::string> find_deadlock() = 0;
};

/// `waits[k]` are those of which k needs any one to move; none if k is free to. Returns a cycle of those that
/// can never move, if there are any.
[[nodiscard]] std::vector<std::uint32_t> find_knot(const std::vector<std::vector<std::uint32_t>>& waits);

}  // namespace switchbench::models::network
