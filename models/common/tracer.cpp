#include "common/tracer.hpp"

namespace switchbench::models {

void Tracer::attach(const sc_core::sc_object& module) {
  for (sc_core::sc_object* child : module.get_child_objects()) {
    auto* watch = dynamic_cast<blocks::Watch*>(child);
    // A fabric within this one has a tracer of its own.
    if (watch == nullptr && dynamic_cast<Fabric*>(child) == nullptr) attach(*child);
    if (watch == nullptr) continue;
    watch->bind(*this);
    for (const blocks::Signal& signal : watch->signals()) {
      const std::string scope = module.name() + (signal.lane.empty() ? "" : "." + signal.name);
      for (std::uint32_t lane = 0; lane < signal.lanes; ++lane) {
        const std::string name = signal.lane.empty() ? signal.name : signal.lane + std::to_string(lane);
        wires_[&signal].push_back(waves_.declare(scope, name, signal.width));
      }
    }
  }
}

void Tracer::start_of_simulation() {
  for (const auto& [signal, wires] : wires_) {
    for (const rtl::Waves::Signal wire : wires) waves_.change(wire, 0, 0);
  }
}

void Tracer::write(const blocks::Decision& decision) {
  const rtl::Waves::Signal wire = wires_.at(&decision.signal).at(decision.lane);
  const Cycles lasts = decision.signal.lasts;
  waves_.change(wire, decision.cycle.count(), decision.value);
  if (lasts != Cycles(0)) waves_.change(wire, (decision.cycle + lasts).count(), 0);
}

}  // namespace switchbench::models
