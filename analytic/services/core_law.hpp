#pragma once

#include "services/link_law.hpp"

namespace switchbench::analytic::services {

/// Judges the slots of a switch's core, each once it is over.
class CoreLaw {
 public:
  struct Arrival {
    Packet packet;
    bool dropped;
  };

  virtual ~CoreLaw() = default;
  virtual void judge(std::int64_t slot, const std::vector<Arrival>& arrivals,
                     const std::vector<Packet>& sent) = 0;
};

[[nodiscard]] std::unique_ptr<CoreLaw> memory_law(const Switch& promised);
[[nodiscard]] std::unique_ptr<CoreLaw> crossbar_law(const Switch& promised);

}  // namespace switchbench::analytic::services
