#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include <switchbench/rtl/implementation.hpp>

namespace switchbench::rtl {

struct ArbiterSetup {
  std::uint32_t ports = 0;
};

/// A Verilated round-robin arbiter. It holds the pointer, which starts at port 0.
class Arbiter {
 public:
  virtual ~Arbiter() = default;

  /// Clock cycles from the requests to the grant.
  [[nodiscard]] virtual std::uint32_t latency() const = 0;

  /// Presents `requests` at clock cycle `cycle` and returns the first port that asks at or after the pointer.
  /// Port p asks if bit p % 64 of `requests[p / 64]` is set; bits past the last port are ignored. The pointer
  /// stays where it is. Throws RtlError.
  virtual std::optional<std::uint32_t> arbitrate(std::uint64_t cycle, const std::uint64_t* requests) = 0;

  /// Moves the pointer one past the port that the last `arbitrate` granted, if it granted one. Takes no
  /// cycle.
  virtual void advance() = 0;
};

/// Chooses a width, and fails, as make_running_adder does.
[[nodiscard]] std::unique_ptr<Arbiter> make_arbiter(const ArbiterSetup& setup);
/// The same, with another implementation or with waves.
[[nodiscard]] std::unique_ptr<Arbiter> make_arbiter_with(const ArbiterSetup& setup,
                                                         const DriverOptions& options);

}  // namespace switchbench::rtl
