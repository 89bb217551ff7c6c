#pragma once

#include <array>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/blocks/watch.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/tlm/packet.hpp>

#include "rtl/pins.hpp"

namespace switchbench::testbench::stream {

/// A design, and what the scenario says of it.
struct Subject {
  Build build;
  Pinout pinout;
  bool may_drop = false;
  bool interleaves = false;
  std::uint64_t seed = 1;

  [[nodiscard]] bool is_framed() const { return pinout.outputs[0].last.width != 0 && !interleaves; }
};

/// The design broke a rule. `check` is the scoreboard's name for it.
struct Fault {
  const char* check;
  std::uint64_t cycle;
  std::string text;
};

/// The pins of one side, for waveforms.
struct SideSignals {
  SideSignals(models::blocks::Watch& watch, const std::string& side, const std::vector<Lane>& lanes);

  models::blocks::Watch& watch;
  std::array<const models::blocks::Signal*, 6>
      signals{};  ///< In the order of `Lane`; null where there is no pin.
};

/// Clocks a design, offers it packets beat by beat, and checks all that comes out. It knows nothing of
/// SystemC.
///
/// A beat's data holds its input in the lowest bits, and above them a pattern made from its place in its
/// flow. So an output's pins alone say whose beat they carry, and what it should be.
class Tester {
 public:
  struct Job {
    Packet* packet = nullptr;  ///< The listener's own.
    std::uint32_t beats = 0;
    Port output = 0;
  };

  class Listener {
   public:
    virtual void on_beat(const Job& job, Port input, bool last) = 0;
    virtual void on_drop(const Job& job, Port input) = 0;
    /// Whether the output's ready must be low in the cycle that is about to run.
    [[nodiscard]] virtual bool holds_back(Port /*output*/) const { return false; }
    virtual void on_stall(Port /*output*/) {}

   protected:
    ~Listener() = default;
  };

  struct Setup {
    Encoding encoding;
    std::vector<double> ready = {};   ///< By output, the share of cycles; always if empty.
    std::uint64_t patience = 10'000;  ///< Cycles without a handshake that make a hang.
    bool muted = true;
    const std::array<SideSignals, 2>* waves = nullptr;
    std::uint64_t power_up = 0;  ///< Which of the seed's states the registers start in.
  };

  /// `subject` and `listener` outlive the tester.
  Tester(const Subject& subject, Setup setup, Listener& listener);

  /// It may show on the pins in the next cycle that runs.
  void offer(Port input, const Job& job) {
    waiting_.push_back(input, job);
    ++packets_;
  }
  /// Whether a packet has yet to show on the input's pins.
  [[nodiscard]] bool has_waiting(Port input) const { return waiting_.size(input) != 0; }
  void draw_on(const std::array<SideSignals, 2>* waves) { setup_.waves = waves; }
  /// Runs a cycle; before the first, the reset. Throws Fault.
  void step();

  /// The one that runs next, or that the listener is hearing of.
  [[nodiscard]] std::uint64_t cycle() const { return cycle_; }
  [[nodiscard]] std::uint64_t packets() const { return packets_; }

 private:
  using Words = std::vector<Bits>;
  static constexpr Port nobody = max_ports;

  struct Stream {
    Stream(const VerilatedModule& module, const Lane& lane);

    Bits valid, ready;
    Words data, last, keep, dest;
  };
  struct Input : Stream {
    using Stream::Stream;
    Job job;
    std::uint32_t left = 0;  // of its beats, to be presented
    bool presenting = false;
    bool shown = false;  // valid is high
  };
  struct Output : Stream {
    using Stream::Stream;
    Port stalled = nobody;  // whose beat waited in the last cycle
    Port sender = nobody;   // whose packet is under way
  };
  struct Flow {
    std::uint64_t presented = 0;  // beats
    std::uint64_t left = 0;
    std::uint32_t into_packet = 0;
  };
  struct Beat {
    Port input;
    Port output;
    std::uint64_t number;
    bool last;
  };

  void reset();
  void settle();
  void present(Port port);
  void withdraw(Input& input);
  void observe(Port port);
  void skip_dropped(Port input, Port output);
  void drop_head(Port input, Port output);
  void end_silence();
  void draw() const;
  [[nodiscard]] std::size_t flow_of(Port input, Port output) const {
    return input * outputs_.size() + output;
  }
  [[nodiscard]] Beat next_beat(Port input, Port output) const;
  [[nodiscard]] std::uint32_t word_of(const Beat& beat, std::uint32_t index) const;
  [[nodiscard]] std::uint32_t bytes_of(const Beat& beat) const;
  [[nodiscard]] bool carries(const Output& output, const Beat& beat) const;
  void check_marks(const Output& output, const Beat& beat) const;
  [[noreturn, gnu::cold]] void explain(Port input, Port port) const;
  [[noreturn, gnu::cold]] void fail(const char* check, std::string text) const;

  const Subject& subject_;
  Setup setup_;
  Listener& listener_;
  VerilatedModule module_;
  Words clock_;
  std::vector<Input> inputs_;
  std::vector<Output> outputs_;
  std::uint32_t input_bits_;
  std::uint32_t keep_bytes_;  // 0 without `keep`
  bool framed_;
  models::blocks::LinkedQueues<Job> waiting_;  // by input
  models::blocks::LinkedQueues<Job> inside_;   // by flow
  std::vector<Flow> flows_;
  models::Random noise_;
  models::Random sinks_;
  std::uint64_t cycle_ = 0;
  std::uint64_t last_move_ = 0;
  std::uint64_t packets_ = 0;
};

}  // namespace switchbench::testbench::stream
