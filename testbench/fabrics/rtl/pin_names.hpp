#pragma once

#include "rtl/toolchain.hpp"

/// The parts of find_pins.
namespace switchbench::testbench::stream::wiring {

using Direction = Pin::Direction;
using Names = std::vector<std::string>;

/// One pin, or one for each port with its number in the name; or the same part of each.
struct Signal {
  std::string stem;               ///< With # for a number.
  std::vector<std::size_t> pins;  ///< In the order of their numbers.
  std::string selector = {};      ///< Such as `.hdr.dst[1:0]`.

  [[nodiscard]] std::string name() const { return stem + selector; }
};

/// The name's words, in lower case. It is split at every non-letter, and at each camelCase boundary.
[[nodiscard]] Names words_of(const std::string& name);
/// Whether the name has any of the words.
[[nodiscard]] bool says(const std::string& name, const Names& words);
/// The same for what follows the last dot. `t.user` is also called `tuser`.
[[nodiscard]] bool is_called(const std::string& name, const Names& words);

/// The pin's direction, guessed from its name if Verilator does not give it.
[[nodiscard]] Direction direction_of(const Pin& pin);

/// Groups the pins `among` whose names differ only in their numbers.
[[nodiscard]] std::vector<Signal> families_of(const std::vector<Pin>& pins,
                                              const std::vector<std::size_t>& among);
/// The signal that `name` means among those pins. It has no pins if none matches.
[[nodiscard]] Signal signal_named(const std::string& name, const std::vector<Pin>& pins,
                                  const std::vector<std::size_t>& among);

}  // namespace switchbench::testbench::stream::wiring
