#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include <systemc>

#include <switchbench/rtl/banyan.hpp>
#include <switchbench/tlm/units.hpp>

#include "copy_network/cell.hpp"
#include "copy_network/lockstep.hpp"

namespace switchbench::models::copy_network {

/// The RTL of the address encoders, the concentrator and the broadcast banyan, in lockstep with their models.
class RtlBanyan : public sc_core::sc_module {
 public:
  RtlBanyan(const sc_core::sc_module_name& name, Port outputs, std::unique_ptr<rtl::Banyan> block)
      : sc_module(name), block_(std::move(block)) {
    model_.busy.resize(outputs);
    model_.source.resize(outputs);
    model_.index.resize(outputs);
  }

  /// The RTL's copies for the `grants` of `cycle`. `routed` is what the models made of the same grants.
  const rtl::BanyanCopies& route(Cycles cycle, const rtl::AdderGrants& grants, const Cells& routed) {
    expect(grants, routed);
    block_->route(cycle.count(), grants, rtl_);
    const Lockstep lockstep{*this, cycle + Cycles(block_->latency())};
    lockstep.compare("busy", rtl_.busy, model_.busy);
    lockstep.compare("source", rtl_.source, model_.source);
    lockstep.compare("copy index", rtl_.index, model_.index);
    lockstep.compare("the collision flag", rtl_.collision ? 1 : 0, 0);
    ++slots_in_lockstep_;
    return rtl_;
  }

  [[nodiscard]] std::uint64_t slots_in_lockstep() const { return slots_in_lockstep_; }

 private:
  void expect(const rtl::AdderGrants& grants, const Cells& routed) {
    std::fill(model_.busy.begin(), model_.busy.end(), 0);
    std::fill(model_.source.begin(), model_.source.end(), 0);
    std::fill(model_.index.begin(), model_.index.end(), 0);
    for (const Cell& cell : routed) {
      model_.busy[cell.link] = 1;
      model_.source[cell.link] = cell.input;
      model_.index[cell.link] = static_cast<std::uint16_t>(cell.link - grants.first[cell.input]);
    }
  }

  std::unique_ptr<rtl::Banyan> block_;
  rtl::BanyanCopies model_;
  rtl::BanyanCopies rtl_;
  std::uint64_t slots_in_lockstep_ = 0;
};

}  // namespace switchbench::models::copy_network
