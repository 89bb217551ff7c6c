#pragma once

#include "rtl/build_header.hpp"
#include "rtl/build_netlist.hpp"

namespace switchbench::testbench::stream {

/// A module that goes round a design whose parameters Verilator's -G cannot set, or whose ports are
/// interfaces. It has only wires, and its ports are plain vectors. Errors are std::runtime_error.
class Wrapper {
 public:
  static constexpr const char* module = "switchbench_top";

  struct Text {
    std::string text;
    std::map<std::string, Pin> pins;  ///< By the wrapper's port.
  };

  Wrapper(Recipe recipe, ModuleHeader header);

  /// False if Verilator's -G option can set all of `parameters` and no port is an interface.
  [[nodiscard]] bool is_needed() const;
  /// As Verilog writes them.
  [[nodiscard]] const Recipe::Values& parameters() const { return recipe_.parameters; }

  /// A wrapper that leaves the plain ports open, from which Verilator works out their types.
  [[nodiscard]] std::string draft() const;
  [[nodiscard]] Text finish(const Netlist& draft) const;

 private:
  /// Declares the parameters that `text` names, and are not yet `done`.
  [[nodiscard]] std::string declare(const std::string& text, std::set<std::string>& done) const;
  [[nodiscard]] std::string declarations() const;
  [[nodiscard]] std::string interface_type(const ModuleHeader::Interface& port) const;
  [[nodiscard]] std::string instance(Arguments connections) const;

  Recipe recipe_;
  ModuleHeader header_;
};

}  // namespace switchbench::testbench::stream
