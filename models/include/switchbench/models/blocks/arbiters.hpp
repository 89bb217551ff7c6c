#pragma once

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/port_set.hpp>

namespace switchbench::models::blocks {

/// A row of arbiters, one for each port that chooses.
class ArbitersInterface : public Interface {
 public:
  struct Setup {
    Port arbiters = 0;
    Port requesters = 0;  ///< That each chooses among.
  };

  /// The choice of `arbiter` among `requests`, which are not empty, presented at `cycle`.
  virtual Port grant(Port arbiter, const PortSet& requests, Cycles cycle) = 0;
  /// Says that the last grant of `arbiter`, to `granted`, was used.
  virtual void advance(Port arbiter, Port granted) = 0;
  /// Decisions in which RTL was compared with a model.
  [[nodiscard]] virtual std::uint64_t grants_in_lockstep() const { return 0; }
};

/// Each grants the first request at or after its pointer, which starts at 0 and moves one past a grant that
/// is used.
class RoundRobinArbiters : public Stateful<Block<ArbitersInterface>, std::vector<Port>> {
 public:
  RoundRobinArbiters(const sc_core::sc_module_name& name, const Setup& setup);

  Port grant(Port arbiter, const PortSet& requests, Cycles cycle) override;
  void advance(Port arbiter, Port granted) override {
    state_[arbiter] = granted + 1 == requesters_ ? 0 : granted + 1;
  }

 private:
  [[gnu::cold]] void publish(Port arbiter, const PortSet& requests, Port choice, Cycles cycle);

  Port requesters_;
  PortSetSignal requests_;
  PortSetSignal grants_;
  const Signal& pointer_;
};

}  // namespace switchbench::models::blocks
