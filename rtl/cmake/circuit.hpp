#pragma once

// What the drivers see of a Verilated module. It lives beside the CMake code because the sources that
// switchbench_use_rtl generates include it; it is not part of the library's interface.

#include <cstdint>
#include <string>
#include <vector>

#include <switchbench/rtl/implementation.hpp>

namespace switchbench::rtl {

/// A port or register, stored least significant byte first.
struct Net {
  std::string scope;  ///< Dotted path below the top module; empty for a port.
  std::string name;
  std::uint32_t width;  ///< Bits.
  void* data;
};

/// The registers of the next circuit to be made start at random by this seed, or at 0 if it is 0.
inline thread_local int power_up_seed = 0;

class Circuit {
 public:
  /// Verilator's run-time finds a model's time and files through the thread's current context. For as long as
  /// this lives, that is the circuit's own.
  class Entered {
   public:
    explicit Entered(Circuit& circuit) : circuit_(circuit) { circuit_.enter(); }
    ~Entered() { circuit_.leave(); }
    Entered(const Entered&) = delete;
    Entered& operator=(const Entered&) = delete;

   private:
    Circuit& circuit_;
  };

  virtual ~Circuit() = default;

  /// Settles the logic; call it while Entered. Throws std::runtime_error if an assertion fails.
  virtual void eval() = 0;
  [[nodiscard]] virtual std::vector<Net> ports() = 0;
  /// The signals that the source marks `public_flat_rd`.
  [[nodiscard]] virtual std::vector<Net> registers() = 0;

  virtual void check_assertions(bool /*on*/) {}

 private:
  virtual void enter() = 0;
  virtual void leave() = 0;
};

// Each of these is alone in a member of the static library, so the linker takes a program's own definition
// instead, if it has one.
namespace linked {
extern const Implementation running_adder;
extern const Implementation banyan;
extern const Implementation arbiter;
}  // namespace linked

}  // namespace switchbench::rtl
