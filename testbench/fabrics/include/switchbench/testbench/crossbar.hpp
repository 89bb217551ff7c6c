#pragma once

#include <vector>

#include <switchbench/models/crossbar_scheduler.hpp>
#include <switchbench/testbench/design.hpp>

namespace switchbench::testbench {

/// The `crossbar` fabric, with schedulers of your own that `fabric.scheduler` may name beside the built-in
/// ones. Their names are in lower case. Pass the result to `run_command_line`.
[[nodiscard]] FabricKind crossbar_with(const std::vector<models::crossbar::SchedulerKind>& own_schedulers);

}  // namespace switchbench::testbench
