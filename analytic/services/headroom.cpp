#include <algorithm>
#include <limits>
#include <map>

#include <switchbench/analytic/services.hpp>

namespace switchbench::analytic::services {
namespace {

/// An entry of the knapsack table: the least time, in ticks, in which at least a given number of cells can be
/// sent.
struct Way {
  std::int64_t time;
  std::uint32_t last;  ///< Its last packet's size.
};

/// The shortest packet of each number of cells.
std::vector<std::uint32_t> quickest_of(const Framing& framing, const std::vector<std::uint32_t>& sizes) {
  std::vector<std::uint32_t> quickest;
  for (const std::uint32_t size : sizes) {
    if (quickest.empty() || framing.cells(size) != framing.cells(quickest.back())) quickest.push_back(size);
  }
  return quickest;
}

/// The packet sizes that bring the most cells in less than the pause loop's time: an unbounded knapsack. All
/// but a few packets of the best choice have the densest size, so those are set aside first to keep the table
/// short.
std::vector<std::uint32_t> fill(const Framing& framing, const PauseLoop& loop,
                                const std::vector<std::uint32_t>& quickest, std::uint32_t densest) {
  const auto time_of = [&](std::uint32_t size) { return framing.line_ticks(size, loop.port); };
  const std::int64_t for_others = (framing.cells(densest) + 1) * time_of(quickest.back());
  const std::int64_t certain = std::max<std::int64_t>(loop.total() - for_others, 0) / time_of(densest);
  const std::int64_t window = loop.total() - certain * time_of(densest);

  std::vector<Way> ways = {{0, 0}};  // by cells
  const auto before = [&](std::size_t cells, std::uint32_t size) {
    return cells - std::min<std::size_t>(cells, framing.cells(size));
  };
  for (;;) {
    Way best{std::numeric_limits<std::int64_t>::max(), 0};
    for (const std::uint32_t size : quickest) {
      const std::int64_t time = ways[before(ways.size(), size)].time + time_of(size);
      if (time < best.time) best = {time, size};
    }
    if (best.time >= window) break;
    ways.push_back(best);
  }
  std::vector<std::uint32_t> packets(static_cast<std::size_t>(certain), densest);
  for (std::size_t cells = ways.size() - 1; cells != 0; cells = before(cells, packets.back()))
    packets.push_back(ways[cells].last);
  return packets;
}

}  // namespace

PauseLoop::PauseLoop(const Framing& framing, std::uint32_t at_port, std::int64_t delay,
                     std::int64_t response_time, std::uint32_t largest)
    : port(at_port),
      cable(2 * delay),
      reverse_frame(framing.cell_bytes != 0 ? framing.line_ticks(largest, port) : 0),
      pause_frame(framing.cell_bytes != 0 ? framing.line_ticks(Framing::least_bytes, port) : 0),
      response(response_time) {}

// The packet that crosses the pause level may be the largest. So may the last one, which need only begin
// before the pause takes effect.
Headroom least_headroom(const Framing& framing, const PauseLoop& loop,
                        const std::vector<std::uint32_t>& sizes) {
  const std::vector<std::uint32_t> quickest = quickest_of(framing, sizes);
  const auto is_sparser = [&](std::uint32_t one, std::uint32_t other) {
    return framing.cells(one) * framing.line_ticks(other, loop.port) <
           framing.cells(other) * framing.line_ticks(one, loop.port);
  };
  Headroom headroom{0, *std::max_element(quickest.begin(), quickest.end(), is_sparser), {}};
  if (loop.total() > 0) {
    headroom.packets = fill(framing, loop, quickest, headroom.densest_bytes);
    headroom.packets.push_back(sizes.back());
  }
  headroom.packets.insert(headroom.packets.begin(), sizes.back());
  for (const std::uint32_t size : headroom.packets) headroom.cells += framing.cells(size);
  return headroom;
}

Headroom least_headroom(const Framing& framing, std::int64_t delay, const std::vector<std::uint32_t>& sizes) {
  return least_headroom(framing, PauseLoop(framing, 0, delay * framing.slot, 0, sizes.back()), sizes);
}

WorstCase worst_case(const Framing& framing, std::int64_t delay, const std::vector<std::uint32_t>& sizes,
                     std::uint32_t pause_above) {
  PauseLoop loop(framing, 0, delay * framing.slot, 0, sizes.back());
  loop.reverse_frame = 0;
  const Headroom burst = least_headroom(framing, loop, sizes);
  const std::uint32_t each = framing.cells(sizes.front());
  WorstCase worst{std::vector(pause_above / each, sizes.front()), burst.cells - pause_above % each};
  worst.packets.insert(worst.packets.end(), burst.packets.begin(), burst.packets.end());
  return worst;
}

std::optional<std::uint32_t> allowed_response_bytes(double gbps) {
  constexpr std::uint32_t quantum = 64;  // bytes
  static const std::map<double, std::uint32_t> quanta = {{0.1, 1},   {1, 2},    {10, 67},   {25, 80},
                                                         {40, 118},  {50, 147}, {100, 394}, {200, 453},
                                                         {400, 905}, {800, 905}};
  const auto found = quanta.find(gbps);
  return found != quanta.end() ? std::optional(found->second * quantum) : std::nullopt;
}

}  // namespace switchbench::analytic::services
