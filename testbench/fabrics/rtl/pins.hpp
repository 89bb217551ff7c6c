#pragma once

#include <optional>
#include <set>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/tlm/units.hpp>

#include "rtl/verilated_module.hpp"

namespace switchbench::testbench::stream {

/// One port's stream. No two slices overlap, except that an input's `dest` may lie wholly within its `data`,
/// `id` or `user`. On a side with credits, `ready` returns one in each cycle in which it is high.
struct Lane {
  Slice valid, ready, data, last, keep, dest, strobe, id, user;
};

/// How an output's number is put on an input's `dest`.
struct Encoding {
  bool one_hot = false;
  std::uint32_t shift = 0;
  std::vector<std::uint64_t> codes = {};  ///< By output, in place of its number.

  [[nodiscard]] std::string describe() const;
};

struct ClockPin {
  Slice pin;
  double period = 1;  ///< In cycles of the inputs' clock.
};

struct ResetPin {
  Slice pin;
  bool active_high = true;
};

/// What each of a design's pins is for.
struct Pinout {
  std::vector<ClockPin> clocks;  ///< None if the design is combinational.
  double out_period = 1;         ///< Of the outputs' clock, in cycles of the inputs'.
  std::vector<ResetPin> resets;
  std::vector<Lane> inputs;
  std::vector<Lane> outputs;
  /// What the sender holds after reset, on a side that has credits in place of ready.
  std::optional<std::uint32_t> in_credits, out_credits;
  bool ready_is_yumi = false;  ///< The outputs' ready may be high only while their valid is.
  std::vector<std::pair<Slice, std::int64_t>> ties;  ///< Every other bit of the inputs.
  std::vector<Encoding> encodings;                   ///< Those that the scenario and the width allow.
  bool dest_in_header = false;                       ///< Only a packet's first beat has its destination.
  std::set<std::string> named;         ///< The roles, as `out_id`, whose pins the scenario names.
  std::vector<std::string> unchecked;  ///< The outputs, or parts of them, that have no role.
  std::string summary;
};

[[nodiscard]] std::vector<Key> pin_keys();

/// Goes by `fabric.pins` and `fabric.ties`, and for the rest by the pins' names. Throws InputError.
[[nodiscard]] Pinout find_pins(Scenario& scenario, const std::vector<Pin>& pins, Port inputs, Port outputs);

/// The bits needed to number `count` things.
[[nodiscard]] inline std::uint32_t bits_for(std::uint32_t count) {
  return count <= 1 ? 0 : 32 - __builtin_clz(count - 1);
}

}  // namespace switchbench::testbench::stream
