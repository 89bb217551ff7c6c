#include <switchbench/models/blocks/arbiters.hpp>

namespace switchbench::models::blocks {

RoundRobinArbiters::RoundRobinArbiters(const sc_core::sc_module_name& name, const Setup& setup)
    : Stateful(name, std::vector<Port>(setup.arbiters)),
      requesters_(setup.requesters),
      requests_(watch, "requests", "arbiter", setup.arbiters, setup.requesters),
      grants_(watch, "grants", "arbiter", setup.arbiters, setup.requesters),
      pointer_(watch.add({"pointer", "arbiter", setup.arbiters})) {}

Port RoundRobinArbiters::grant(Port arbiter, const PortSet& requests, Cycles cycle) {
  const Port choice = requests.first_from(state_[arbiter]);
  if (watch.active()) publish(arbiter, requests, choice, cycle);
  return choice;
}

void RoundRobinArbiters::publish(Port arbiter, const PortSet& requests, Port choice, Cycles cycle) {
  watch.publish(pointer_, arbiter, state_[arbiter], cycle);
  requests_.publish(arbiter, requests, cycle);
  grants_.publish(arbiter, choice, cycle + latency_cycles());
}

}  // namespace switchbench::models::blocks
