#pragma once

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

/// What every fabric shows of itself: its queues' depths, and the packets on their way to each output.
struct FabricSignals {
  /// Grants last that long, or else until they are withdrawn.
  FabricSignals(Fabric& fabric, Cycles lasts)
      : depth(fabric.watch.add({"depth", "queue", static_cast<Port>(fabric.queue_depths().size()), 32})),
        grants(fabric.watch.add({"grants", "output", static_cast<Port>(fabric.out.size()), 16, lasts})),
        granted_input(
            fabric.watch.add({"granted_input", "output", static_cast<Port>(fabric.out.size()), 16, lasts})) {}

  const blocks::Signal& depth;
  const blocks::Signal& grants;
  const blocks::Signal& granted_input;
};

}  // namespace switchbench::models
