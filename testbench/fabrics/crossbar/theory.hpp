#pragma once

#include <cstdint>
#include <string>

#include <switchbench/analytic/crossbar.hpp>
#include <switchbench/testbench/theory.hpp>
#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench::crossbar {

struct Fabric {
  /// Without a buffer limit if the fabric stalls: its queues then go on in the sources, and delay is the
  /// same.
  analytic::crossbar::Switch shape;
  bool slotted = true;
  bool voq = false;
  std::string scheduler;
  std::uint32_t iterations = 1;
  bool stalls = false;
  bool overflow_is_full = false;  ///< Whether `overflow` is the share of time with a full buffer.

  /// FIFO inputs, and outputs that never idle, ignore lengths and favour no input.
  [[nodiscard]] bool plain_fifo() const {
    return scheduler == "fcfs" || scheduler == "random" || scheduler == "round-robin";
  }
  /// With a link for every input.
  [[nodiscard]] bool never_blocks() const { return shape.speedup >= shape.inputs; }
};

/// Fills in the routing of `fabric.shape` from the traffic.
[[nodiscard]] Theory predict(Fabric fabric, const Traffic& traffic);

// The parts of `predict`.

void predict_slotted(Theory& theory, const Fabric& fabric, const Traffic& traffic);
void predict_unslotted(Theory& theory, const Fabric& fabric, const Traffic& traffic);

/// Adds a figure that is the same for the fabric and for each input.
void add_for_all(Theory& theory, const Fabric& fabric, const std::string& metric, const std::string& model,
                 double value, const Trust& trust);

/// Marks the switch as overloaded, `exactly` or probably, unless it is already known to be.
void mark_unstable(Theory& theory, bool exactly);

/// Whether there are as many outputs as inputs, and from `least` to `most` of them.
[[nodiscard]] bool is_square(const Fabric& fabric, std::size_t least, std::size_t most);

}  // namespace switchbench::testbench::crossbar
