#pragma once

#include "rtl/sidebands.hpp"

namespace switchbench::testbench::stream {

/// Puts packets on a design's inputs, beat by beat.
class Senders {
 public:
  /// Ways to stress the design. Measurements use the defaults.
  struct Options {
    double gaps = 0;           ///< The chance that a cycle within a packet is left empty.
    bool noisy = false;        ///< All that is not valid changes in every cycle, sidebands too.
    bool every_count = false;  ///< A last beat may keep as little as one byte.
    bool marks = false;        ///< Sidebands carry data.
  };

  /// All the arguments must outlive this object.
  Senders(const VerilatedModule& module, const Subject& subject, const Pattern& pattern,
          const Sidebands& sidebands, Transit& transit);

  void offer(Port input, const Job& job) {
    waiting_.push_back(input, job);
    ++transit_.packets;
  }
  /// Whether a packet has yet to show on the input's pins.
  [[nodiscard]] bool has_waiting(Port input) const { return waiting_.size(input) != 0; }
  /// The output for which the input has a beat that the design has not taken, if any.
  [[nodiscard]] std::optional<Port> blocked(Port input) const;
  [[nodiscard]] bool is_ready(Port input) const { return inputs_[input].ready.read() != 0; }

  /// Drives the inputs. Call it before an edge of the input clock.
  void drive(std::uint64_t cycle);
  /// Samples ready at that edge. Returns whether the design took a beat. Throws Fault.
  bool sample();
  /// For a reset: lowers valid, forgets the packets under way, and takes up the first credits.
  void restart();
  /// Forgets the packets that wait.
  void clear() { waiting_ = models::blocks::LinkedQueues<Job>(inputs_.size()); }

  Options options;

 private:
  struct Input : BeatPins {
    using BeatPins::BeatPins;
    Job job;
    std::uint32_t sent = 0;  // of its segments
    std::uint32_t credits = 0;
    bool presenting = false;
    bool shown = false;  // valid is high
  };

  void begin(Port port, std::uint64_t cycle);
  void present(Port port);
  void withdraw(Port port);
  bool sample_credits();

  const Pattern& pattern_;
  const Sidebands& sidebands_;
  Transit& transit_;
  std::optional<std::uint32_t> credits_;
  bool framed_;
  bool header_only_;
  std::uint32_t keep_bytes_;  // 0 without `keep`
  std::vector<Input> inputs_;
  models::blocks::LinkedQueues<Job> waiting_;  // by input
  models::Random noise_;
};

}  // namespace switchbench::testbench::stream
