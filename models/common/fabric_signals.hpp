#pragma once

#include <switchbench/models/fabric.hpp>

namespace switchbench::models {

/// The waveform signals that every fabric has: its queue depths, and the grants of each output.
struct FabricSignals {
  /// A grant is drawn for `lasts` cycles or, if that is 0, until it is withdrawn.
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
