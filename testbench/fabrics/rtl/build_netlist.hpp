#pragma once

#include <map>
#include <optional>
#include <set>

#include "rtl/toolchain.hpp"

namespace switchbench::testbench::stream {

/// What we need of a design that Verilator has elaborated.
struct Netlist {
  struct Signal {
    std::string name;
    std::string member;                                  ///< Its name in C++.
    Pin::Direction direction = Pin::Direction::unknown;  ///< Known only of a port.
    std::vector<PackedType::Range> dimensions = {};      ///< The unpacked ones, the outermost first.
    std::optional<PackedType> type = {};                 ///< None if it is not made of bits.
  };
  /// A module or an interface.
  struct Unit {
    std::vector<Signal> signals;
    std::map<std::string, std::map<std::string, Pin::Direction>> modports;
    std::set<std::string> assigned;  ///< The signals that it drives continuously.
  };

  Unit top;
  std::map<std::string, Unit> instances;  ///< Those in the top module.
  std::set<std::string> tables;           ///< The constant names that are given to $readmemh and $readmemb.
};

/// Reads the output of --json-only, or of --xml-only if the file's name ends so. Throws std::exception.
[[nodiscard]] Netlist read_netlist(const std::filesystem::path& file);

}  // namespace switchbench::testbench::stream
