#include "common/lockstep_arbiters.hpp"

#include <switchbench/rtl/arbiter.hpp>

#include "common/bits.hpp"
#include "common/report.hpp"
#include "common/rtl_choice.hpp"

namespace switchbench::models {

namespace {

using blocks::ArbitersInterface;

/// Runs RTL arbiters beside the model, and compares each grant. The latency is the RTL's, since a user's may
/// be slower than the model. RTL cannot be restored to a saved state, so after `restore_state` the model
/// decides alone.
class LockstepArbiters final : public blocks::Block<ArbitersInterface> {
 public:
  LockstepArbiters(const sc_core::sc_module_name& name, const FabricConfig& config, const Setup& setup)
      : Block(name),
        model_(config.blocks.make<blocks::RoundRobinArbiters>(basename(), setup)),
        own_policy_(config.own_arbiter_policy),
        requesters_(setup.requesters),
        pointers_(setup.arbiters),
        asked_(own_policy_ ? setup.arbiters : 0),
        passed_(asked_.size() * requesters_) {
    for (Port arbiter = 0; arbiter < setup.arbiters; ++arbiter) {
      const std::string scope = std::string(basename()) + ".port_" + std::to_string(arbiter);
      rtl_.push_back(
          make_rtl(config, "arbiter", scope, rtl::make_arbiter_with, rtl::ArbiterSetup{setup.requesters}));
    }
    latency_ = Cycles(rtl_[0]->latency());
  }

  [[nodiscard]] Cycles latency_cycles() const override { return latency_; }
  [[nodiscard]] std::uint64_t grants_in_lockstep() const override { return grants_; }

  [[nodiscard]] std::any save_state() const override {
    return own_policy_ ? std::any() : model_.block().save_state();
  }
  void restore_state(const std::any& state) override {
    rtl_.clear();
    model_.block().restore_state(state);
  }

  // If a fault's report lets the run go on, it does so with the model's choice, which is at least legal.
  Port grant(Port arbiter, const PortSet& requests, Cycles cycle) override {
    const Port choice = model_->grant(arbiter, requests, cycle);
    if (rtl_.empty()) return choice;
    const Cycles answered = cycle + latency_cycles();
    try {
      const std::optional<std::uint32_t> granted =
          rtl_[arbiter]->arbitrate(cycle.count(), requests.words().data());
      ++grants_;
      if (own_policy_ && granted && requests.contains(*granted)) {
        asked_[arbiter] = {requests, answered};
        return *granted;
      }
      if (granted == choice) return choice;
      report_mismatch(
          *this, answered,
          "port " + std::to_string(arbiter) + ": for the requests " + list(requests) +
              (own_policy_ ? "" : " and the pointer " + std::to_string(pointers_[arbiter])) + ", the grant",
          granted ? std::to_string(*granted) : "none", own_policy_ ? "any of those" : std::to_string(choice));
    } catch (const rtl::RtlError& error) {
      report_fault(*this, "lockstep",
                   "cycle " + std::to_string(error.cycle()) + ", port " + std::to_string(arbiter) + ": " +
                       error.what());
    }
    return choice;
  }

  void advance(Port arbiter, Port granted) override {
    model_->advance(arbiter, granted);
    if (rtl_.empty()) return;
    rtl_[arbiter]->advance();
    pointers_[arbiter] = successor(granted, requesters_);
    if (own_policy_) check_starvation(arbiter, granted);
  }

 private:
  static std::string list(const PortSet& ports) {
    std::string text;
    for (const Port port : ports) text += (text.empty() ? "{" : ", ") + std::to_string(port);
    return text + "}";
  }

  /// Reports a request that is passed over 64 N times in a row, for N requesters. Even a random arbiter does
  /// that with a probability below 1e-27.
  void check_starvation(Port arbiter, Port granted) {
    const auto& [requests, cycle] = asked_[arbiter];
    for (Port port = 0; port < requesters_; ++port) {
      std::uint32_t& passed = passed_[std::size_t{arbiter} * requesters_ + port];
      passed = port != granted && requests.contains(port) ? passed + 1 : 0;
      if (passed != 64 * requesters_) continue;
      report_fault(*this, "lockstep",
                   "cycle " + std::to_string(cycle.count()) + ", port " + std::to_string(arbiter) +
                       ": request " + std::to_string(port) + " is starved: " + std::to_string(passed) +
                       " grants have passed it over");
    }
  }

  Arbiters model_;
  bool own_policy_;
  Port requesters_;
  std::vector<Port> pointers_;
  std::vector<std::pair<PortSet, Cycles>> asked_;
  std::vector<std::uint32_t> passed_;  // by arbiter and requester
  std::vector<std::unique_ptr<rtl::Arbiter>> rtl_;
  Cycles latency_;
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
  unwatched.own_arbiter_policy = true;  // skips the tests of its policy
  try {
    const auto block =
        make_rtl(unwatched, "arbiter", "", rtl::make_arbiter_with, rtl::ArbiterSetup{requesters});
    return Cycles(block ? block->latency() : 1);
  } catch (const rtl::RtlError&) {
    return Cycles(1);  // Building the fabric fails in the same way, and says so.
  }
}

}  // namespace switchbench::models
