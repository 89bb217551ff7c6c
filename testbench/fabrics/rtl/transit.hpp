#pragma once

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/tlm/packet.hpp>

#include "rtl/pattern.hpp"

namespace switchbench::testbench::stream {

/// A packet for the design.
struct Job {
  Packet* packet = nullptr;  ///< The listener's own.
  std::uint32_t beats = 0;   ///< At the input.
  Port output = 0;
  // The remaining fields are set when its first beat appears on the pins.
  std::uint32_t segments = 0;
  std::uint32_t tail_bytes = 0;  ///< The valid bytes in its last segment.
  std::uint32_t marks = 0;       ///< The seed of its sidebands; 0 if they are at rest and go unchecked.
  std::uint32_t shown = 0;       ///< The low bits of the cycle in which it appeared.
};

/// Decides when the receivers are ready, and is told what becomes of each packet.
class Listener {
 public:
  /// One whole input beat of the packet has come out.
  virtual void on_beat(const Job& job, Port input, bool last) = 0;
  virtual void on_drop(const Job& /*job*/, Port /*input*/) {}
  /// Asked in each cycle of the output clock. `waiting`: valid was high in the last cycle, and ready was not.
  [[nodiscard]] virtual bool is_ready(Port /*output*/, bool /*waiting*/) { return true; }

 protected:
  ~Listener() = default;
};

/// The packets that have begun to enter a design and have yet to leave it.
struct Transit {
  /// The traffic from one input to one output, counted in segments.
  struct Flow {
    std::uint64_t presented = 0;
    std::uint64_t left = 0;
    std::uint32_t into_packet = 0;  ///< The segments of its oldest packet that have left.
  };

  Transit(Port inputs, Port output_count)
      : outputs(output_count), flows(std::size_t{inputs} * outputs), jobs(flows.size()) {}

  [[nodiscard]] std::size_t flow_of(Port input, Port output) const { return input * outputs + output; }

  /// Forgets the packets. Segment numbers continue, so that data which survives a reset is not taken for new.
  void clear() {
    for (Flow& flow : flows) flow = {flow.presented, flow.presented, 0};
    jobs = models::blocks::LinkedQueues<Job>(flows.size());
    packets = 0;
  }

  Port outputs;
  std::vector<Flow> flows;
  models::blocks::LinkedQueues<Job> jobs;  ///< By flow.
  std::uint64_t packets = 0;               ///< Includes those that still wait at an input.
};

/// The pins of a stream's beat.
struct BeatPins {
  using Words = std::vector<Bits>;
  struct Part {
    Words data, keep, strobe;
  };

  BeatPins(const VerilatedModule& module, const Lane& lane, std::uint32_t segment_bits)
      : valid(module.words(lane.valid)[0]), ready(module.words(lane.ready)[0]) {
    if (lane.last.width != 0) last = module.words(lane.last)[0];
    const std::uint32_t count = lane.data.width / segment_bits;
    for (std::uint32_t index = 0; index < count; ++index) {
      const auto part = [&](const Slice& all) {
        return module.words({all.pin, all.element, all.low + index * (all.width / count), all.width / count});
      };
      segments.push_back({part(lane.data), part(lane.keep), part(lane.strobe)});
    }
  }

  Bits valid, ready;
  std::optional<Bits> last;
  std::vector<Part> segments;
};

}  // namespace switchbench::testbench::stream
