#pragma once

#include <optional>

#include <switchbench/testbench/scenario.hpp>
#include <switchbench/tlm/units.hpp>

#include "rtl/verilated_module.hpp"

namespace switchbench::testbench::stream {

/// One port's stream.
struct Lane {
  Slice valid, ready, data, last, keep, dest;
};

/// How an output's number is put on an input's `dest`.
struct Encoding {
  bool one_hot = false;
  std::uint32_t shift = 0;

  [[nodiscard]] std::string describe() const;
};

/// What each of a design's pins is for.
struct Pinout {
  Slice clock;
  Slice reset;
  bool resets_high = true;
  std::vector<Lane> inputs;
  std::vector<Lane> outputs;
  std::vector<std::pair<Slice, std::int64_t>> ties;  ///< Every other input.
  std::vector<Encoding> encodings;                   ///< Those that the scenario and the width leave open.
  std::string summary;
};

[[nodiscard]] std::vector<Key> pin_keys();

/// Goes by `fabric.pins` and `fabric.ties`, and for the rest by the pins' names. Throws InputError.
[[nodiscard]] Pinout find_pins(Scenario& scenario, const std::vector<Pin>& pins, Port inputs, Port outputs);

/// The bits that tell `count` things apart.
[[nodiscard]] inline std::uint32_t bits_for(std::uint32_t count) {
  return count <= 1 ? 0 : 32 - __builtin_clz(count - 1);
}

}  // namespace switchbench::testbench::stream
