#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <systemc>

#include <switchbench/rtl/running_adder.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::models::copy_network {

/// Sums the requests in service order and grants those that fit. Once the sum passes the capacity, no later
/// input is served. With an RTL block, both decide every slot, and the RTL's grants are the ones used.
class RunningAdder : public sc_core::sc_module {
 public:
  /// Rotate, a level of the prefix tree a cycle, grant, rotate back.
  [[nodiscard]] static constexpr Cycles latency(std::uint32_t levels) { return Cycles(levels + 3); }

  RunningAdder(const sc_core::sc_module_name& name, const rtl::AdderSetup& setup,
               std::unique_ptr<rtl::RunningAdder> rtl_block);

  const rtl::AdderGrants& grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                std::uint32_t capacity);

  /// Where the next sum starts.
  [[nodiscard]] Port start() const { return model_.next_start; }
  [[nodiscard]] std::uint64_t slots_in_lockstep() const { return slots_in_lockstep_; }

 private:
  void run_model(const std::vector<std::uint16_t>& requests, std::uint32_t capacity);
  void compare(Cycles cycle) const;

  rtl::AdderSetup setup_;
  std::unique_ptr<rtl::RunningAdder> rtl_block_;
  rtl::AdderGrants model_;
  rtl::AdderGrants rtl_;
  std::uint64_t slots_in_lockstep_ = 0;
};

}  // namespace switchbench::models::copy_network
