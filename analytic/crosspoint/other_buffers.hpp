#pragma once

#include <cstddef>

#include "core/band_matrix.hpp"

namespace switchbench::analytic::crosspoint {

/// How each of the output's other buffers behaves in a slot, given that w of all its buffers are occupied.
struct OtherBuffers {
  Vector fills;    ///< Element w: eta, that an empty one receives a cell (Eq. 5).
  Vector empties;  ///< Element w - 1: psi, that the one served is left empty (Eq. 6).
};

/// A slot's change in the number of other occupied buffers, jointly with the tagged buffer's fate.
struct Moves {
  BandMatrix absent;   ///< It is empty.
  BandMatrix blocked;  ///< It is occupied and another is served.
  BandMatrix served;   ///< It is served (Eq. 7).
};

[[nodiscard]] Moves moves_of(const OtherBuffers& others);

/// The chance that an occupied buffer is the one served.
[[nodiscard]] inline double served_share(std::size_t others) { return 1 / static_cast<double>(others + 1); }

}  // namespace switchbench::analytic::crosspoint
