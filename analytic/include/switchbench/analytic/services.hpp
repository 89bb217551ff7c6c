#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <switchbench/analytic/laws.hpp>

namespace switchbench::analytic::services {

// Theory and laws for packets in bytes, traffic classes and flow control. docs/reference/classes.md states
// them.

/// The mean delay of each class under strict priority, at an output queue that `inputs` Bernoulli sources
/// feed alike. `loads` are the output's, the most urgent first, and sum to less than 1.
[[nodiscard]] std::vector<double> priority_delays(std::size_t inputs, const std::vector<double>& loads);

/// Where overloaded queues with these alphas settle under dynamic thresholds (Choudhury and Hahne).
[[nodiscard]] std::vector<double> threshold_levels(double cells, const std::vector<double>& alphas);

/// The most that an input can receive once a packet takes it past its pause level, that packet included.
struct Headroom {
  std::uint32_t cells = 0;          ///< No sequence of packets brings more.
  std::uint32_t densest_bytes = 0;  ///< The size with the most cells for its time.
  /// A sequence that brings them: the largest, those that fill the loop, and the largest again.
  std::vector<std::uint32_t> packets = {};
};

/// The time from the end of the packet that crosses the pause level, at its sender, until that sender stops.
/// Times are ticks.
struct PauseLoop {
  /// `delay` is each way, and `largest` the longest frame that the port sends.
  PauseLoop(const Framing& framing, std::uint32_t at_port, std::int64_t delay, std::int64_t response_time,
            std::uint32_t largest);

  std::uint32_t port;
  std::int64_t cable;          ///< Both ways.
  std::int64_t reverse_frame;  ///< An outgoing frame that delays the pause; 0 without lines.
  std::int64_t pause_frame;    ///< The pause frame itself; 0 without lines.
  std::int64_t response;

  [[nodiscard]] std::int64_t total() const { return cable + reverse_frame + pause_frame + response; }
};

/// `sizes` are the packets that may come, in rising order: in bytes, or without lines in cells.
[[nodiscard]] Headroom least_headroom(const Framing& framing, const PauseLoop& loop,
                                      const std::vector<std::uint32_t>& sizes);
/// The same for port 0, `delay` slots each way, and a sender that obeys at once.
[[nodiscard]] Headroom least_headroom(const Framing& framing, std::int64_t delay,
                                      const std::vector<std::uint32_t>& sizes);

/// Packets that, sent back to back to an output that takes none, overshoot `pause_above` by `cells` if no
/// frame holds up the pause.
struct WorstCase {
  std::vector<std::uint32_t> packets;
  std::uint32_t cells = 0;
};
[[nodiscard]] WorstCase worst_case(const Framing& framing, std::int64_t delay,
                                   const std::vector<std::uint32_t>& sizes, std::uint32_t pause_above);

/// The bytes that IEEE 802.3 (31B.3.7) lets a sender at this rate begin after a pause has reached it; nothing
/// for a rate that it does not list.
[[nodiscard]] std::optional<std::uint32_t> allowed_response_bytes(double gbps);

/// What a switch behind links promises.
struct Switch {
  enum class Control { none, credit, pause };
  enum class Core {
    other,   ///< It has laws of its own, or none.
    memory,  ///< Output queues by class, in one memory.
    fifo,    ///< A crossbar with a queue for each input and class.
    voq      ///< A crossbar with a queue for each input, class and output.
  };

  std::uint32_t inputs = 0;
  std::uint32_t outputs = 0;
  Framing framing = {};

  std::int64_t delay = 0;
  std::vector<Control> control = {Control::none};  ///< For each class.
  std::uint32_t credits = 0;
  std::uint32_t pause_above = 0;
  std::uint32_t resume_below = 0;
  std::uint32_t headroom = 0;
  bool lossless = false;  ///< No class with flow control may lose a packet.

  Core core = Core::other;
  std::vector<std::uint32_t> weights = {};  ///< By class; 0 or none is strict.
  bool weighs_bytes = false;
  std::optional<std::uint32_t> cells = {};  ///< Of the memory.
  std::uint32_t reserved = 0;  ///< If not 0, the classes with flow control have these to themselves.
  std::optional<std::uint32_t> share = {};  ///< The most that the other classes may have at an output.
  std::vector<double> alphas = {};          ///< By class, for dynamic thresholds.

  // As in models::LinkConfig.
  std::int64_t cable = 0;
  std::int64_t response = 0;
  std::optional<std::uint32_t> input_buffer = {};
  std::vector<std::uint32_t> port_headroom = {};
  std::optional<std::uint32_t> shared_headroom = {};
  double pause_alpha = 0;
  std::uint32_t pool = 0;
  std::vector<std::int64_t> port_delay = {};

  /// Ticks, each way.
  [[nodiscard]] std::int64_t delay_at(std::uint32_t input) const {
    return (delay + (port_delay.empty() ? 0 : port_delay[input])) * framing.slot + cable;
  }
  [[nodiscard]] std::size_t classes() const { return control.size(); }
};

[[nodiscard]] std::vector<laws::Promise> promises(const Switch& promised);

struct Packet {
  std::uint64_t id;
  std::uint16_t input;
  std::uint16_t output;
  std::uint16_t bytes;  ///< At least `least_bytes`, or 1 for a cell.
  std::uint8_t traffic_class;
  std::uint16_t cells = 1;  ///< Without lines.
};

/// Checks a switch behind links. Takes events in the order in which the sockets show them, and throws
/// laws::Breach. A core that switches cells is also checked by laws::SlottedLaws. One with Ethernet lines is
/// not, since its sockets do not show its cells.
class Laws {
 public:
  explicit Laws(const Switch& promised);
  ~Laws();

  void offer(const Packet& packet, std::int64_t slot);
  /// The packet came off its link, and waits at its input unless it was `dropped` there. This call may be
  /// left out while the core keeps up with the lines: `enter` then implies it.
  void arrive(const Packet& packet, std::int64_t slot, bool dropped);
  /// With lines: in `slot` the core began to send it, and its line will do so at the tick `first_bit`.
  void transmit(const Packet& packet, std::int64_t slot, std::int64_t first_bit);
  /// It came off its link, and the core got it unless it was `dropped` there.
  void enter(const Packet& packet, std::int64_t slot, bool dropped);
  /// The core dropped it.
  void drop(const Packet& packet, std::int64_t slot);
  /// The core sent it in `slot`, and its link learns of that in slot `noticed`.
  void leave(const Packet& packet, std::int64_t slot, std::int64_t noticed);
  /// Checks the core up to `slot`. Every packet that it sent until then must have been reported.
  void settle(std::int64_t slot);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace switchbench::analytic::services
