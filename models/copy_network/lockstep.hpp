#pragma once

#include <switchbench/models/blocks/cells.hpp>
#include <switchbench/models/blocks/running_adder.hpp>
#include <switchbench/rtl/banyan.hpp>

#include "common/report.hpp"

namespace switchbench::models::copy_network {

// RTL cannot be restored to a saved state. After `restore_state` the models decide alone, with the RTL's
// latency.

/// An RTL adder beside a model. Both decide every slot, and the RTL's grants are the ones used.
class LockstepAdder final : public blocks::Block<blocks::AdderInterface> {
 public:
  LockstepAdder(const sc_core::sc_module_name& name, const Setup& setup,
                const blocks::Replacements& replacements, std::unique_ptr<rtl::RunningAdder> rtl)
      : Block(name),
        model_(replacements.make<blocks::RunningAdder>(basename(), setup)),
        rtl_(std::move(rtl)),
        latency_(rtl_->latency()) {
    for (auto* by_input : {&grants_.grant, &grants_.first, &grants_.rank}) by_input->resize(setup.inputs);
  }

  [[nodiscard]] Cycles latency_cycles() const override { return latency_; }
  [[nodiscard]] std::any save_state() const override { return model_.block().save_state(); }
  void restore_state(const std::any& state) override {
    rtl_.reset();
    model_.block().restore_state(state);
  }

  const rtl::AdderGrants& grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                std::uint32_t capacity) override {
    const rtl::AdderGrants& model = model_->grant(cycle, requests, capacity);
    if (!rtl_) return model;
    rtl_->evaluate(cycle.count(), requests, capacity, grants_);
    const Cycles answered = cycle + latency_cycles();
    compare_lanes(*this, answered, "grant", grants_.grant, model.grant);
    compare_lanes(*this, answered, "first address", grants_.first, model.first);
    compare_lanes(*this, answered, "rank", grants_.rank, model.rank);
    if (grants_.next_start != model.next_start)
      report_mismatch(*this, answered, "the next start port", std::to_string(grants_.next_start),
                      std::to_string(model.next_start));
    return grants_;
  }

 private:
  blocks::Part<blocks::AdderInterface> model_;
  std::unique_ptr<rtl::RunningAdder> rtl_;
  Cycles latency_;
  rtl::AdderGrants grants_;
};

struct RtlBanyanInterface : blocks::Interface {
  /// The RTL's copies for the `grants` of `cycle`. `routed` is what the models made of the same grants.
  virtual const rtl::BanyanCopies& route(Cycles cycle, const rtl::AdderGrants& grants,
                                         const blocks::Cells& routed) = 0;
};

/// The RTL of the address encoders, the concentrator and the broadcast banyan, in lockstep with their models.
class LockstepBanyan final : public blocks::Block<RtlBanyanInterface> {
 public:
  LockstepBanyan(const sc_core::sc_module_name& name, Port outputs, std::unique_ptr<rtl::Banyan> rtl)
      : Block(name), outputs_(outputs), rtl_(std::move(rtl)), latency_(rtl_->latency()) {}

  [[nodiscard]] Cycles latency_cycles() const override { return latency_; }
  [[nodiscard]] std::any save_state() const override { return std::tuple<>(); }
  void restore_state(const std::any& /*state*/) override { rtl_.reset(); }

  const rtl::BanyanCopies& route(Cycles cycle, const rtl::AdderGrants& grants,
                                 const blocks::Cells& routed) override {
    model_.busy.assign(outputs_, 0);
    model_.source.assign(outputs_, 0);
    model_.index.assign(outputs_, 0);
    for (const blocks::Cell& cell : routed) {
      model_.busy[cell.link] = 1;
      model_.source[cell.link] = cell.input;
      model_.index[cell.link] = static_cast<std::uint16_t>(cell.link - grants.first[cell.input]);
    }
    if (!rtl_) return model_;
    rtl_->route(cycle.count(), grants, copies_);
    const Cycles answered = cycle + latency_cycles();
    compare_lanes(*this, answered, "busy", copies_.busy, model_.busy);
    compare_lanes(*this, answered, "source", copies_.source, model_.source);
    compare_lanes(*this, answered, "copy index", copies_.index, model_.index);
    if (copies_.collision) report_mismatch(*this, answered, "the collision flag", "1", "0");
    return copies_;
  }

 private:
  Port outputs_;
  std::unique_ptr<rtl::Banyan> rtl_;
  Cycles latency_;
  rtl::BanyanCopies model_;
  rtl::BanyanCopies copies_;
};

}  // namespace switchbench::models::copy_network
