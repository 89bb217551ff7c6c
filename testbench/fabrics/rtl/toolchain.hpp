#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "files/process.hpp"

namespace switchbench::testbench::stream {

/// A port of the top module.
struct Pin {
  enum class Direction { input, output, unknown };

  std::string name;
  Direction direction = Direction::unknown;
  std::uint32_t width = 1;     ///< Bits an element.
  std::uint32_t elements = 1;  ///< Of an unpacked array.
};

/// A design that has been Verilated and compiled.
struct Build {
  std::filesystem::path library;
  std::vector<Pin> pins;
  std::string digest;  ///< Of all that went into it.
  std::string verilator;
};

/// Builds the design that Verilator's `arguments` describe, unless the cache has it. Our own modules are on
/// the search path, and without `sources` `top` is one of them. Throws std::runtime_error with the tool's own
/// words.
[[nodiscard]] Build build_design(const std::string& top, const Arguments& sources,
                                 const Arguments& arguments);

}  // namespace switchbench::testbench::stream
