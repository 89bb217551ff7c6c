#include "crosspoint/other_buffers.hpp"

#include <algorithm>
#include <vector>

#include "core/truncation.hpp"

namespace switchbench::analytic::crosspoint {
namespace {

/// From `occupied` buffers, one empties with probability `empties` and `filled` more fill.
void add_row(BandMatrix& moves, std::size_t occupied, double weight, double empties, const Pmf& filled) {
  for (std::size_t k = 0; k < filled.size(); ++k) {
    moves(occupied, occupied + k) += weight * (1 - empties) * filled[k];
    if (occupied > 0) moves(occupied, occupied + k - 1) += weight * empties * filled[k];
  }
}

}  // namespace

Moves moves_of(const OtherBuffers& others) {
  const std::size_t ports = others.fills.size();
  std::size_t reach = 0;
  const auto filled = [&](std::size_t occupied, std::size_t w) {
    const std::size_t empty = ports - 1 - occupied;
    Pmf count = without_tail(binomial(empty, empty > 0 ? others.fills[w] : 0), negligible_step);
    count.shrink_to_fit();
    reach = std::max(reach, count.size() - 1);
    return count;
  };
  std::vector<Pmf> without_tagged;
  std::vector<Pmf> with_tagged;
  for (std::size_t o = 0; o < ports; ++o) {
    without_tagged.push_back(filled(o, o));
    with_tagged.push_back(filled(o, o + 1));
  }

  const BandMatrix none(ports, 1, reach);
  Moves moves{none, none, none};
  for (std::size_t o = 0; o < ports; ++o) {
    add_row(moves.absent, o, 1, o > 0 ? others.empties[o - 1] : 0, without_tagged[o]);
    add_row(moves.blocked, o, 1 - served_share(o), others.empties[o], with_tagged[o]);
    add_row(moves.served, o, served_share(o), 0, with_tagged[o]);
  }
  return moves;
}

}  // namespace switchbench::analytic::crosspoint
