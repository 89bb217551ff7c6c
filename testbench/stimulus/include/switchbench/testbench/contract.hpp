#pragma once

#include <cstdint>

namespace switchbench::testbench {

/// Which packets leave in the order they came.
enum class Order {
  none,
  by_flow,   ///< Those with the same input and output.
  by_input,  ///< All of an input's.
};

/// What a fabric promises, and the scoreboard holds it to.
struct Contract {
  bool slotted = true;
  bool multicast = false;  ///< Copy k of a packet for address a is for output (a + k) modulo the outputs.
  /// A slot's copies leave side by side from output 0, in service order, wherever they are addressed.
  bool packed_outputs = false;
  Order order = Order::by_flow;
  std::uint32_t copies_per_slot = 1;  ///< The most that leave by one output of a slotted fabric.
  /// Saturated sources keep a packet waiting for every output, rather than a queue of random ones.
  bool queue_per_flow = false;
  /// It drops even where `fabric.buffer` is unlimited or stalls, from a buffer that a key of its own limits.
  bool may_drop = false;
  /// It has a queue that `fabric.buffer` does not limit, so that it can be overloaded although it drops.
  bool unlimited_queue = false;
  /// It is clocked RTL. A slot is a cycle and a packet's length is its beats, which loads count. The fabric
  /// measures its own throughput, and stalls its outputs itself.
  bool beats = false;
  bool framed = false;  ///< With beats: an output finishes one packet before it begins another.
  /// It has links of its own, so its theory knows what packets of any length ask of them.
  bool has_links = false;
  /// The extra packets per input that it can hold, which a saturated source must keep in flight too.
  std::uint32_t packets_an_input = 0;
  std::uint32_t lossless_classes = 0;  ///< A bit for each class that flow control keeps from any loss.
};

}  // namespace switchbench::testbench
