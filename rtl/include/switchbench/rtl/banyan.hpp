#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <switchbench/rtl/implementation.hpp>
#include <switchbench/rtl/running_adder.hpp>

namespace switchbench::rtl {

struct BanyanSetup {
  std::uint32_t inputs = 0;
  std::uint32_t outputs = 0;
};

/// One slot's copies. The vectors are by output; `source` and `index` are 0 where `busy` is.
struct BanyanCopies {
  std::vector<std::uint8_t> busy;     ///< 1 if the output carries a copy.
  std::vector<std::uint16_t> source;  ///< The input that it came from.
  std::vector<std::uint16_t> index;   ///< Which of that input's copies in this slot it is, from 0.
  bool collision = false;             ///< Two cells wanted one link, and one of them was lost.
};

/// The Verilated datapath of a copy network: address encoders, concentrator and broadcast banyan.
class Banyan {
 public:
  virtual ~Banyan() = default;

  /// Clock cycles from the grants to the copies.
  [[nodiscard]] virtual std::uint32_t latency() const = 0;

  /// Presents `grants` at clock cycle `cycle` and clocks the block until its copies are valid. The service
  /// order begins at the granted input of rank 0. Sizes `copies`. Throws RtlError.
  virtual void route(std::uint64_t cycle, const AdderGrants& grants, BanyanCopies& copies) = 0;
};

/// Chooses a width, and fails, as make_running_adder does.
[[nodiscard]] std::unique_ptr<Banyan> make_banyan(const BanyanSetup& setup);
/// The same, with another implementation or with waves.
[[nodiscard]] std::unique_ptr<Banyan> make_banyan_with(const BanyanSetup& setup,
                                                       const DriverOptions& options);

}  // namespace switchbench::rtl
