#pragma once

#include <functional>

#include <switchbench/analytic/bursts.hpp>

#include "core/matrix.hpp"

namespace switchbench::analytic::bursts {

/// The slots that an input's packets lose at the head of its queue.
struct HeadWait {
  double mean = 0;   ///< A packet.
  double pairs = 0;  ///< E[V (V - 1)] for the slots V that a whole burst loses.
};

/// Inputs that are alike.
struct Group {
  Input input;
  double count = 0;
};

/// Each group's wait, given the packets a slot that each input of each group sends.
using Contention =
    std::function<std::vector<HeadWait>(const std::vector<Group>& groups, const Vector& carried)>;

/// FIFO queues that are independent but for the rates at which they contend.
[[nodiscard]] Figures input_queues(const std::vector<Input>& inputs, std::optional<std::size_t> buffer,
                                   const Contention& contention);

}  // namespace switchbench::analytic::bursts
