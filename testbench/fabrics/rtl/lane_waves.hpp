#pragma once

#include <switchbench/models/blocks/watch.hpp>

#include "rtl/pins.hpp"

namespace switchbench::testbench::stream {

/// The streams' pins as signals for waveforms, each up to its low 64 bits.
class LaneWaves {
 public:
  /// During elaboration. The arguments outlive it.
  LaneWaves(models::blocks::Watch& watch, const Pinout& pinout);

  void draw(const VerilatedModule& module, Cycles cycle) const;

 private:
  struct Trace {
    const models::blocks::Signal* signal;
    const std::vector<Lane>* lanes;
    Slice Lane::*role;
  };

  models::blocks::Watch& watch_;
  std::vector<Trace> traces_;
};

}  // namespace switchbench::testbench::stream
