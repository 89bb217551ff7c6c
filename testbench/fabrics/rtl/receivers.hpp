#pragma once

#include "rtl/sidebands.hpp"

namespace switchbench::testbench::stream {

/// Takes beats from a design's outputs, and checks each against what was sent.
class Receivers {
 public:
  /// All the arguments must outlive this object.
  Receivers(const VerilatedModule& module, const Subject& subject, const Pattern& pattern,
            Sidebands& sidebands, Transit& transit, Listener& listener);

  /// Drives ready. Call it before an edge of the output clock.
  void drive();
  /// If ready is a `yumi`, which may be high only while valid is, drives it from the settled valids. Returns
  /// whether it did.
  bool answer() const;
  /// Samples the outputs at that edge. Returns whether any had a beat or was owed a credit. Throws Fault.
  bool sample();
  /// For a reset and the start-up after it: forgets the packets under way, returns no credits, and holds
  /// ready as it is given.
  void restart(bool ready);
  /// An output whose valid is high, if any.
  [[nodiscard]] std::optional<Port> find_valid() const;
  /// Gives up the oldest packet of a flow as dropped.
  void drop(Port input, Port output);

 private:
  static constexpr Port nobody = max_ports;

  struct Output : BeatPins {
    using BeatPins::BeatPins;
    bool takes = false;      // a beat, in this cycle
    bool waiting = false;    // In the last cycle valid was high, and ready was not.
    Port sender = nobody;    // the input whose packet is under way
    Port stalled = nobody;   // the input whose beat was not taken, and must be held
    std::uint32_t owed = 0;  // credits
  };

  void observe(Port port);
  void check_beat(Port input, Port port, const Job& job);
  void take_beat(Port input, Port port, const Job& job);
  void skip_dropped(Port input, Port output);
  [[nodiscard]] bool carries(const BeatPins::Part& part, const Segment& segment, std::uint32_t bytes) const;
  [[gnu::cold]] void check_sidebands(Port input, Port port, const Job& job);
  [[noreturn, gnu::cold]] void explain_data(Port port) const;
  [[noreturn, gnu::cold]] void explain_mark(Port input, Port port, const char* mark) const;
  [[nodiscard]] std::uint32_t bytes_of(const Job& job, std::uint32_t segment) const {
    return segment + 1 < job.segments ? pattern_.segment_bytes()
           : segment < job.segments   ? job.tail_bytes
                                      : 0;
  }

  const Pattern& pattern_;
  Sidebands& sidebands_;
  Transit& transit_;
  Listener& listener_;
  std::optional<std::uint32_t> credits_;
  Port inputs_;
  std::uint32_t input_segments_;  // in a beat
  bool framed_;
  bool header_only_;
  bool may_drop_;
  bool holds_;
  bool answers_;
  std::vector<Output> outputs_;
};

}  // namespace switchbench::testbench::stream
