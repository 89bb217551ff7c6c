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
  // The rest is settled when its first beat shows on the pins.
  std::uint32_t segments = 0;
  std::uint32_t tail_bytes = 0;  ///< Those that are kept of its last segment.
  std::uint32_t marks = 0;       ///< The seed of its sidebands; 0 if they are at rest and go unchecked.
  std::uint32_t shown = 0;       ///< That cycle's low bits.
};

/// Plays the receivers' part, and hears what becomes of packets.
class Listener {
 public:
  /// All of one of its beats has come out.
  virtual void on_beat(const Job& job, Port input, bool last) = 0;
  virtual void on_drop(const Job& /*job*/, Port /*input*/) {}
  /// Asked in each of the outputs' cycles. `waiting` is whether valid was high in the last one, in vain.
  [[nodiscard]] virtual bool is_ready(Port /*output*/, bool /*waiting*/) { return true; }

 protected:
  ~Listener() = default;
};

/// The packets that have begun to enter a design and have yet to leave it.
struct Transit {
  /// Its counts are of segments.
  struct Flow {
    std::uint64_t presented = 0;
    std::uint64_t left = 0;
    std::uint32_t into_packet = 0;  ///< Of the oldest packet, those that have left.
  };

  Transit(Port inputs, Port output_count)
      : outputs(output_count), flows(std::size_t{inputs} * outputs), jobs(flows.size()) {}

  [[nodiscard]] std::size_t flow_of(Port input, Port output) const { return input * outputs + output; }

  /// The numbering goes on, so that what outlives a reset is not taken for something new.
  void clear() {
    for (Flow& flow : flows) flow = {flow.presented, flow.presented, 0};
    jobs = models::blocks::LinkedQueues<Job>(flows.size());
    packets = 0;
  }

  Port outputs;
  std::vector<Flow> flows;
  models::blocks::LinkedQueues<Job> jobs;  ///< By flow.
  std::uint64_t packets = 0;               ///< Those that wait at an input too.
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
