#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/blocks/cells.hpp>
#include <switchbench/rtl/running_adder.hpp>

namespace switchbench::models::copy_network {

struct EncodersInterface : blocks::Interface {
  virtual const blocks::Cells& encode(Cycles cycle, const rtl::AdderGrants& grants) = 0;
};

/// Gives each granted packet its dummy address interval, and its rank as the concentrator's destination.
class AddressEncoders final : public blocks::Stateless<EncodersInterface> {
 public:
  AddressEncoders(const sc_core::sc_module_name& name, Port inputs)
      : Stateful(name), cells_(inputs), by_rank_(watch, "by_rank", inputs) {}

  const blocks::Cells& encode(Cycles cycle, const rtl::AdderGrants& grants) override {
    blocks::Cell* next = cells_.data();
    for (std::size_t input = 0; input < grants.grant.size(); ++input) {
      const std::uint16_t low = grants.first[input];
      *next = {grants.rank[input], low, static_cast<std::uint16_t>(low + grants.grant[input] - 1),
               static_cast<std::uint16_t>(input)};
      next += grants.grant[input] != 0 ? 1 : 0;
    }
    cells_.resize(static_cast<std::size_t>(next - cells_.data()));
    if (watch.active()) by_rank_.publish(cells_, cycle + latency_cycles());
    return cells_;
  }

 private:
  blocks::Cells cells_;
  blocks::CellSignals by_rank_;
};

}  // namespace switchbench::models::copy_network
