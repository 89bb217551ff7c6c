#include "common/lockstep_arbiters.hpp"

#include <switchbench/rtl/arbiter.hpp>

#include "common/report.hpp"
#include "common/rtl_choice.hpp"

namespace switchbench::models {

namespace {

using blocks::ArbitersInterface;

/// RTL beside a model. The RTL's latency counts, since a user's may be slower.
class LockstepArbiters final : public blocks::Block<ArbitersInterface> {
 public:
  LockstepArbiters(const sc_core::sc_module_name& name, const FabricConfig& config, const Setup& setup)
      : Block(name), model_(config.blocks.make<blocks::RoundRobinArbiters>(basename(), setup)) {
    for (Port arbiter = 0; arbiter < setup.arbiters; ++arbiter) {
      const std::string scope = std::string(basename()) + ".port_" + std::to_string(arbiter);
      rtl_.push_back(
          make_rtl(config, "arbiter", scope, rtl::make_arbiter_with, rtl::ArbiterSetup{setup.requesters}));
    }
  }

  [[nodiscard]] Cycles latency_cycles() const override { return Cycles(rtl_[0]->latency()); }
  [[nodiscard]] std::uint64_t grants_in_lockstep() const override { return grants_; }

  // If a fault's report lets the run go on, it does so with the model's choice, which is at least legal.
  Port grant(Port arbiter, const PortSet& requests, Cycles cycle) override {
    const Port choice = model_->grant(arbiter, requests, cycle);
    try {
      const std::optional<std::uint32_t> granted =
          rtl_[arbiter]->arbitrate(cycle.count(), requests.words().data());
      ++grants_;
      if (granted == choice) return choice;
      report_mismatch(*this, cycle + latency_cycles(), "port " + std::to_string(arbiter) + ": grant",
                      granted ? std::to_string(*granted) : "none", std::to_string(choice));
    } catch (const rtl::RtlError& error) {
      report_fault(*this, "lockstep",
                   "cycle " + std::to_string(error.cycle()) + ", port " + std::to_string(arbiter) + ": " +
                       error.what());
    }
    return choice;
  }

  void advance(Port arbiter, Port granted) override {
    model_->advance(arbiter, granted);
    rtl_[arbiter]->advance();
  }

 private:
  Arbiters model_;
  std::vector<std::unique_ptr<rtl::Arbiter>> rtl_;
  std::uint64_t grants_ = 0;
};

}  // namespace

std::unique_ptr<blocks::Block<ArbitersInterface>> make_arbiters(const char* name, const FabricConfig& config,
                                                                const ArbitersInterface::Setup& setup) {
  if (rtl_options(config, "arbiter", "")) return std::make_unique<LockstepArbiters>(name, config, setup);
  return config.blocks.make<blocks::RoundRobinArbiters>(name, setup);
}

Cycles arbiter_latency(const FabricConfig& config, Port requesters) {
  FabricConfig unwatched = config;
  unwatched.waves = nullptr;
  const auto block =
      make_rtl(unwatched, "arbiter", "", rtl::make_arbiter_with, rtl::ArbiterSetup{requesters});
  return Cycles(block ? block->latency() : 1);
}

}  // namespace switchbench::models
