#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

/// Networks of switches: what their links carry, whether they can deadlock, and the laws of their routers.
namespace switchbench::analytic::network {

inline constexpr std::uint32_t none = ~std::uint32_t{0};

struct Graph {
  struct Link {
    std::uint32_t from;  ///< A node; `none` for an end.
    std::uint32_t to;
    std::uint32_t delay;  ///< Slots.
  };

  std::vector<Link> links;
  std::vector<std::vector<std::uint32_t>> outputs;  ///< By node, its links.
  std::vector<std::uint32_t> entries;               ///< By end, its links.
  std::vector<std::uint32_t> exits;
};

/// A link, and one of the groups into which its lanes are split.
struct Lane {
  std::uint32_t link;
  std::uint32_t group;
};

struct Routing {
  std::uint32_t groups = 1;
  /// Appends the lanes that a packet for `end` may take after `lane`, whose group is `none` on an entry. It
  /// is not asked at the end's own node.
  std::function<void(Lane lane, std::uint32_t end, std::vector<Lane>& next)> next;
  bool by_node = false;  ///< The ends of one node get the same lanes.
};

/// What a routing does with some traffic, if each choice is made evenly.
struct Survey {
  /// A packet for `end` comes to `node`, and gets no further or goes in circles.
  struct Stray {
    std::uint32_t node;
    std::uint32_t end;
    bool circles;
  };

  std::vector<double> loads;               ///< By link.
  std::vector<std::vector<double>> turns;  ///< By link and the next node's output.
  std::vector<std::vector<Lane>>
      follows;  ///< By link times groups plus group, the lanes that packets take next.
  bool has_choices = false;
  std::optional<Stray> stray;  ///< The rest is then incomplete.
};

/// What one end sends another.
using Rate = std::function<double(std::uint32_t from, std::uint32_t to)>;

[[nodiscard]] Survey survey(const Graph& graph, const Routing& routing, const Rate& rate);

/// A cycle of the graph in which `next[k]` follow k; empty if it has none. Without one among a network's
/// lanes there is no deadlock (Dally and Seitz, "Deadlock-free message routing in multiprocessor
/// interconnection networks").
[[nodiscard]] std::vector<std::uint32_t> find_cycle(const std::vector<std::vector<std::uint32_t>>& next);

/// The fewest nodes on a way from each end to this one; `none` where there is no way.
[[nodiscard]] std::vector<std::uint32_t> fewest_hops(const Graph& graph, std::uint32_t end);

/// Of the fewest counted links that any way between two ends has.
struct Crossings {
  std::vector<double> by_sender;  ///< Their sum over its destinations, weighed by the rates.
  std::uint32_t most = 0;         ///< Among the pairs with a rate.
};

/// Every end must reach every other.
[[nodiscard]] Crossings fewest_crossings(const Graph& graph, const std::vector<bool>& counted,
                                         const Rate& rate);

/// The throughput of a butterfly whose switches keep one cell an output, under uniform Bernoulli traffic
/// (Patel, "Performance of processor-memory interconnections for multiprocessors").
[[nodiscard]] double unbuffered_butterfly(std::uint32_t radix, std::uint32_t levels, double load);

/// Wormhole routers with virtual channels and credits. Delays are in slots.
struct Routers {
  std::uint32_t lanes;
  std::uint32_t buffer;
  std::uint32_t input_speedup;
  bool reuse_when_empty;
  std::uint32_t
      head_delay;  ///< From a packet's coming to the front of its lane to its first chance to be sent.
  std::uint32_t switch_delay;
  std::uint32_t traversal_delay;
  std::uint32_t credit_delay;
  bool slow_receivers;  ///< The ends may withhold credits.

  /// From a cell's being sent on a link to its arrival.
  [[nodiscard]] std::uint32_t flight(const Graph::Link& link) const {
    return link.delay + (link.from == none ? 1 : switch_delay + traversal_delay);
  }
};

/// Judges such routers by the cells that they put on their links.
class RouterLaws {
 public:
  struct Move {
    std::uint64_t id;    ///< The packet's.
    std::uint32_t from;  ///< A link; the same as `to` for a cell that an end sends.
    std::uint32_t to;
    std::uint8_t from_lane;
    std::uint8_t to_lane;
    bool last;
  };
  struct Breach {
    const char* law;
    std::uint32_t link;  ///< The law was broken by this link's sender.
    std::string text;
  };

  RouterLaws(Graph graph, const Routers& routers);
  ~RouterLaws();

  /// Slots come in order, and those without a cell in the network may be left out. Throws Breach.
  void judge(std::uint64_t slot, const std::vector<Move>& moves);

 private:
  class State;

  std::unique_ptr<State> state_;
};

}  // namespace switchbench::analytic::network
