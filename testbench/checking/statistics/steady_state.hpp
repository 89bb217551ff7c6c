#pragma once

#include <cstddef>

#include "statistics/history.hpp"

namespace switchbench::testbench {

/// Whether the window's first eighth is as high as the rest. Queues start empty, so a warm-up that is too
/// short shows as a low start.
[[nodiscard]] bool has_settled(const History& history, std::size_t metric);

/// Whether the batches are long enough to be independent, judged on batches a quarter as long.
[[nodiscard]] bool batches_are_independent(const History& history, std::size_t metric);

/// Whether the backlog grows beyond doubt and at a steady pace. A stable queue that fills slows down.
[[nodiscard]] bool backlog_diverges(const History& history);

/// The shortest window whose batches span 20 times the traffic's memory, given in slots.
[[nodiscard]] Slots window_for_time_scale(double time_scale);

/// Whether the means of the window's quarters differ by no more than that share.
[[nodiscard]] bool is_level(const History& history, std::size_t metric, double share);

}  // namespace switchbench::testbench
