#include "common/round_robin_arbiter.hpp"

#include <optional>
#include <string>
#include <utility>

#include "common/report.hpp"
#include "common/rtl_choice.hpp"

namespace switchbench::models {

RoundRobinArbiters::RoundRobinArbiters(const sc_core::sc_module_name& name, const FabricConfig& config,
                                       Port arbiters, Port requesters)
    : sc_module(name), requesters_(requesters), pointers_(arbiters) {
  for (Port arbiter = 0; arbiter < arbiters; ++arbiter) {
    const std::string scope = std::string(basename()) + ".port_" + std::to_string(arbiter);
    auto block = make_rtl(config, "arbiter", scope, rtl::make_arbiter_with, rtl::ArbiterSetup{requesters});
    if (!block) break;
    rtl_.push_back(std::move(block));
  }
}

Cycles RoundRobinArbiters::latency_of(const FabricConfig& config, Port requesters) {
  FabricConfig unwatched = config;
  unwatched.waves = nullptr;
  const auto block =
      make_rtl(unwatched, "arbiter", "", rtl::make_arbiter_with, rtl::ArbiterSetup{requesters});
  return block ? Cycles(block->latency()) : model_latency;
}

// If the fault's report lets the run go on, it does so with the model's choice, which is at least legal.
Port RoundRobinArbiters::grant_in_lockstep(Port arbiter, const PortSet& requests, Cycles cycle, Port choice) {
  const auto fault = [&](std::uint64_t at, const std::string& what) {
    report_fault(*this, "lockstep",
                 "cycle " + std::to_string(at) + ", port " + std::to_string(arbiter) + ": " + what);
    return choice;
  };
  std::optional<std::uint32_t> granted;
  try {
    granted = rtl_[arbiter]->arbitrate(cycle.count(), requests.words().data());
  } catch (const rtl::RtlError& error) {
    return fault(error.cycle(), error.what());
  }
  ++grants_in_lockstep_;
  if (granted == choice) return *granted;
  return fault((cycle + latency()).count(), "grant is " + (granted ? std::to_string(*granted) : "none") +
                                                " in the RTL and " + std::to_string(choice) +
                                                " in the model");
}

}  // namespace switchbench::models
