#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>

namespace switchbench::rtl {

class Circuit;
class Waves;

/// One SystemVerilog module, Verilated at each power-of-two width from `min_ports` to `max_ports`.
/// The CMake function `switchbench_use_rtl` defines these.
struct Implementation {
  const char* name;   ///< The NAME given to CMake, or else the top module's.
  const char* block;  ///< "running-adder", "banyan" or "arbiter".
  std::uint32_t min_ports;
  std::uint32_t max_ports;
  const char* how_to_widen;  ///< The setting that raises `max_ports`.
  std::unique_ptr<Circuit> (*make)(std::uint32_t ports);
  /// The same with lanes as narrow as they would be synthesized. Either this or what it returns may be null.
  std::unique_ptr<Circuit> (*make_narrow)(std::uint32_t ports) = nullptr;
};

/// Which RTL a driver runs, and who watches it.
struct DriverOptions {
  const Implementation* implementation = nullptr;  ///< Null: the one that the program was linked with.
  Waves* waves = nullptr;                          ///< If set, it must outlive the driver.
  std::string scope;           ///< Dotted path of the block in `waves`; if empty, the implementation's name.
  std::uint64_t seed = 1;      ///< Of the registers at power-up.
  std::uint32_t interval = 0;  ///< Cycles from one slot to the next, if the block must take them that fast.
  /// Whether its answers follow from its slots alone, whatever its power-up state and the idle cycles
  /// between.
  bool repeatable = true;
};

/// The RTL failed an assertion or broke its timing. The driver is of no further use.
class RtlError : public std::runtime_error {
 public:
  RtlError(const std::string& message, std::uint64_t cycle) : std::runtime_error(message), cycle_(cycle) {}

  /// The clock cycle in which it happened.
  [[nodiscard]] std::uint64_t cycle() const { return cycle_; }

 private:
  std::uint64_t cycle_;
};

/// The version of Verilator that the library was built with; empty if it was built without RTL.
[[nodiscard]] std::string verilator_version();

}  // namespace switchbench::rtl
