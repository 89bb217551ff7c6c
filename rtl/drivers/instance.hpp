#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "cmake/circuit.hpp"
#include "drivers/recorder.hpp"

namespace switchbench::rtl {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "ports are copied to and from Verilator as bytes");

/// Bits in each lane of a by-port vector, unless the block is built narrow: its `Width` parameter.
inline constexpr std::uint32_t lane_width = 16;

/// One of a block's own ports, with the values that it carries in the current slot.
struct Bus {
  enum class Kind { setting, input, output };
  static constexpr std::uint32_t by_lane = 0;

  const char* name;
  Kind kind;
  std::uint32_t width;  ///< Bits a value, up to 16, or `by_lane`.
  std::vector<std::uint16_t> values = {0};
  std::size_t used = 1;  ///< The values that mean anything.
};
using Buses = std::vector<Bus>;

/// A powered-up circuit with a clock of its own. It throws RtlError if an assertion fails, or if `valid_o`
/// does not follow `valid_i` by the latency.
class Instance {
 public:
  struct Setup {
    std::uint32_t lanes = 0;
    std::uint32_t lane_bits = lane_width;
    bool noisy = true;  ///< Its inputs get noise while `valid_i` is low.
  };

  /// Throws std::invalid_argument if the module lacks a port.
  Instance(std::string name, std::unique_ptr<Circuit> circuit, const Buses& buses, const Setup& setup);

  /// Resets the block and counts the cycles that it takes to answer `buses`, then resets it again.
  std::uint32_t measure_latency(const Buses& buses);
  /// Resets a block whose latency is already known.
  void reset(const Buses& buses, std::uint32_t latency);
  void record(Waves& waves, const std::string& scope);

  /// Runs idle cycles until `cycle`, presents the inputs there and runs on until the outputs are valid. If
  /// the last answer came later than `cycle`, time goes back.
  void transact(std::uint64_t cycle, Buses& buses);

  /// The same in two steps, so that slots may overlap. The answers are those due before `cycle`, oldest
  /// first.
  std::vector<Buses> present(std::uint64_t cycle, const Buses& buses);

  [[noreturn]] void fail(std::uint64_t cycle, const std::string& what) const;

 private:
  struct Wire {
    std::uint8_t* bytes;
    std::uint32_t width;  // bits per value
    std::uint32_t bits;
  };

  [[nodiscard]] std::uint8_t* find(const char* name, std::uint32_t width) const;
  void write(const Buses& buses);
  void read(Buses& buses) const;
  void scramble();
  void settle();
  void tick(Buses* combinational_answer = nullptr);
  void hold_in_reset(const Buses& buses);
  void expect_valid(bool valid) const;

  std::string name_;
  Setup setup_;
  std::unique_ptr<Circuit> circuit_;
  std::vector<Net> ports_;
  std::uint8_t *clock_, *reset_n_, *valid_in_, *valid_out_;
  std::vector<Wire> wires_;
  std::vector<Wire> noisy_;
  std::uint32_t latency_ = 0;
  std::uint64_t now_ = 0;
  std::uint64_t presented_ = 0;
  std::vector<std::uint64_t> due_;  // the cycles of the answers to come, oldest first
  std::uint64_t noise_ = 1;
  std::unique_ptr<Recorder> recorder_;
};

}  // namespace switchbench::rtl
