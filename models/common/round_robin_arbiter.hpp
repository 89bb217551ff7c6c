#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <systemc>

#include <switchbench/models/fabric.hpp>
#include <switchbench/models/port_set.hpp>
#include <switchbench/rtl/arbiter.hpp>

#include "common/bits.hpp"

namespace switchbench::models {

/// A row of round-robin arbiters, one for each port that chooses. Each grants the first request at or after
/// its pointer, which starts at 0. If `config.rtl` names "arbiter", an RTL block decides beside each, and its
/// grant is the one returned.
class RoundRobinArbiters : public sc_core::sc_module {
 public:
  /// From requests to grant, in the model and in the RTL that ships with it.
  static constexpr Cycles model_latency{1};

  /// `arbiters` of them, each choosing among `requesters`. Throws ConfigError if the RTL cannot be had.
  RoundRobinArbiters(const sc_core::sc_module_name& name, const FabricConfig& config, Port arbiters,
                     Port requesters);

  /// What `latency` will be, for a fabric that must know before it builds its blocks.
  [[nodiscard]] static Cycles latency_of(const FabricConfig& config, Port requesters);

  /// The RTL's if it runs, since a user's may be slower.
  [[nodiscard]] Cycles latency() const { return rtl_.empty() ? model_latency : Cycles(rtl_[0]->latency()); }

  /// The choice of `arbiter` among `requests`, which are not empty, presented at `cycle`. The pointer stays.
  [[nodiscard]] Port grant(Port arbiter, const PortSet& requests, Cycles cycle) {
    const Port choice = requests.first_from(pointers_[arbiter]);
    return rtl_.empty() ? choice : grant_in_lockstep(arbiter, requests, cycle, choice);
  }

  /// Moves the pointer of `arbiter` one past `granted`, the port that it granted last.
  void advance(Port arbiter, Port granted) {
    pointers_[arbiter] = successor(granted, requesters_);
    if (!rtl_.empty()) rtl_[arbiter]->advance();
  }

  /// Decisions in which RTL was compared with the model.
  [[nodiscard]] std::uint64_t grants_in_lockstep() const { return grants_in_lockstep_; }

 private:
  Port grant_in_lockstep(Port arbiter, const PortSet& requests, Cycles cycle, Port choice);

  Port requesters_;
  std::vector<Port> pointers_;
  std::vector<std::unique_ptr<rtl::Arbiter>> rtl_;
  std::uint64_t grants_in_lockstep_ = 0;
};

}  // namespace switchbench::models
