#pragma once

#include <systemc>

#include <switchbench/rtl/running_adder.hpp>
#include <switchbench/tlm/units.hpp>

#include "copy_network/cell.hpp"

namespace switchbench::models::copy_network {

/// Gives each granted packet its dummy address interval, and its rank as the concentrator's destination.
class AddressEncoders : public sc_core::sc_module {
 public:
  static constexpr Cycles latency{1};

  AddressEncoders(const sc_core::sc_module_name& name, Port inputs) : sc_module(name), cells_(inputs) {}

  const Cells& encode(const rtl::AdderGrants& grants) {
    Cell* next = cells_.data();
    for (std::size_t input = 0; input < grants.grant.size(); ++input) {
      const std::uint16_t low = grants.first[input];
      *next = {grants.rank[input], low, static_cast<std::uint16_t>(low + grants.grant[input] - 1),
               static_cast<std::uint16_t>(input)};
      next += grants.grant[input] != 0 ? 1 : 0;
    }
    cells_.resize(static_cast<std::size_t>(next - cells_.data()));
    return cells_;
  }

 private:
  Cells cells_;
};

}  // namespace switchbench::models::copy_network
