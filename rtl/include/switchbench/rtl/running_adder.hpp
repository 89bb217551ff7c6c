#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <switchbench/rtl/implementation.hpp>

namespace switchbench::rtl {

/// What is fixed about a running adder for the length of a run.
struct AdderSetup {
  std::uint32_t inputs = 0;
  std::uint32_t outputs = 0;
  bool cyclic = true;  ///< Start each slot at the first input left unserved or part-served.
  bool split = false;  ///< Grant part of the request that passes the capacity.
};

/// One slot's decision. The vectors are by input; `first` and `rank` are 0 where `grant` is.
struct AdderGrants {
  std::vector<std::uint16_t> grant;  ///< Copies to make in this slot.
  std::vector<std::uint16_t> first;  ///< Copies granted to inputs earlier in the service order.
  std::vector<std::uint16_t> rank;   ///< Inputs with a grant earlier in the service order.
  std::uint16_t next_start = 0;      ///< Where the next slot's sum starts.
};

/// A Verilated running adder. It holds the start pointer from slot to slot.
class RunningAdder {
 public:
  virtual ~RunningAdder() = default;

  /// Clock cycles from the requests to the grants.
  [[nodiscard]] virtual std::uint32_t latency() const = 0;

  /// Presents `requests` (copies by input, 0 if idle) at clock cycle `cycle` and clocks the block until
  /// its grants are valid. At most `capacity` copies are granted. Sizes `grants`. Throws RtlError.
  virtual void evaluate(std::uint64_t cycle, const std::vector<std::uint16_t>& requests,
                        std::uint32_t capacity, AdderGrants& grants) = 0;
};

/// An adder of the least Verilated width that holds `setup`, out of reset. Throws std::invalid_argument,
/// saying what to change, if no width does or the library was built without RTL.
[[nodiscard]] std::unique_ptr<RunningAdder> make_running_adder(const AdderSetup& setup);
/// The same, with another implementation or with waves.
[[nodiscard]] std::unique_ptr<RunningAdder> make_running_adder_with(const AdderSetup& setup,
                                                                    const DriverOptions& options);

}  // namespace switchbench::rtl
