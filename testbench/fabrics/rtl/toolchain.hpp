#pragma once

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "files/process.hpp"

namespace switchbench::testbench::stream {

/// A packed type: an array of any depth, of bits or of structs.
struct PackedType {
  /// As it is declared, `[left:right]`. The element `right` has the lowest bits.
  struct Range {
    std::int32_t left = 0;
    std::int32_t right = 0;

    [[nodiscard]] std::uint32_t size() const {
      return static_cast<std::uint32_t>(std::abs(left - right)) + 1;
    }
  };
  struct Field;

  std::uint32_t width = 1;
  std::vector<Range> ranges;  ///< The outermost first.
  std::vector<Field> fields;  ///< Of the struct or union under all the ranges; none if that is a bit.
};

struct PackedType::Field {
  std::string name;
  std::uint32_t low = 0;  ///< Its lowest bit in the struct.
  PackedType type;
};

/// A port of the top module, or a signal of one that is an interface, as in `bus.valid`.
struct Pin {
  enum class Direction { input, output, unknown };

  std::string name;
  Direction direction = Direction::unknown;
  std::uint32_t width = 1;     ///< Bits an element.
  std::uint32_t elements = 1;  ///< Of an unpacked array, from the lowest index up.
  PackedType type = {};        ///< Of an element.
};

/// What to build.
struct Recipe {
  using Values = std::map<std::string, std::string>;  ///< Verilog text, by name.

  std::string top;
  Arguments sources;    ///< Without any, `top` is one of our own modules.
  Arguments arguments;  ///< For Verilator.
  Values parameters;
  std::map<std::string, Values> interfaces;  ///< By port, its interface's parameters and perhaps a `modport`.
};

class Tables;

/// A design that has been Verilated and compiled.
struct Build {
  std::filesystem::path library;
  std::vector<Pin> pins;
  std::string digest;  ///< Of all that went into it.
  std::string verilator;
  bool optimises_dataflow = true;  ///< Verilator was not given -fno-dfg.
  bool reads_files = false;
  Arguments table_names;           ///< Those that are known before it runs.
  std::shared_ptr<Tables> tables;  ///< Finds the files that it reads, if any.
};

/// Builds the design, unless the cache has it. Our own modules are on the search path. Throws
/// std::runtime_error, with the tool's own words if one fails.
[[nodiscard]] Build build_design(Recipe recipe);

}  // namespace switchbench::testbench::stream
