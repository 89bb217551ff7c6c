#pragma once

#include <cstddef>
#include <vector>

#include "copy_network/queue_bands.hpp"
#include "copy_network/room.hpp"

namespace switchbench::analytic::copy_network {

/// Port 0 always finds every output free.
[[nodiscard]] Room first_room(std::size_t outputs);

/// The room behind a port: the joint chain of its own room and its queue, lumped to at most `most_states`
/// states with the same stationary flows between them.
[[nodiscard]] Room next_room(const HeadOfLine& head, const std::vector<Band>& bands, double rate,
                             std::size_t most_states);

}  // namespace switchbench::analytic::copy_network
