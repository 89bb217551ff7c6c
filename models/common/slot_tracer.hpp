#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/slotted_fabric.hpp>
#include <switchbench/rtl/waves.hpp>

namespace switchbench::models {

/// Draws each decision under the fabric's name: the depths that it leaves, and its grants, held for a slot.
/// It is a module so that it can ask for the queues once the derived fabric has been built.
class SlottedFabric::Tracer : public sc_core::sc_module {
 public:
  Tracer(const sc_core::sc_module_name& name, const Fabric& fabric, rtl::Waves& waves)
      : sc_module(name), fabric_(fabric), waves_(waves) {}

  void record(Cycles cycle, const std::vector<Departure>& departures);

 private:
  struct Level {
    rtl::Waves::Signal signal;
    std::uint32_t value = 0;
  };

  void end_of_elaboration() override;
  void start_of_simulation() override;

  const Fabric& fabric_;
  rtl::Waves& waves_;
  std::vector<Level> depths_;   // by queue
  std::vector<Level> copies_;   // by output
  std::vector<Level> sources_;  // by output
};

}  // namespace switchbench::models
