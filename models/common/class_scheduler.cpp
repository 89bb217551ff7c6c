#include <switchbench/models/blocks/class_scheduler.hpp>
#include <switchbench/models/fabric.hpp>

#include "common/bits.hpp"

namespace switchbench::models::blocks {

ClassOrder::ClassOrder(const Classes& classes, std::uint32_t cell_bytes)
    : classes_(classes.count), by_bytes_(classes.scheduler == Classes::Scheduler::dwrr) {
  if (classes.scheduler == Classes::Scheduler::strict) return;
  if (classes.weights.size() != classes_) throw ConfigError("fabric.weights", "each class needs a weight");
  for (std::uint32_t index = 0; index < classes_; ++index)
    quanta_[index] = std::uint64_t{classes.weights[index]} * (by_bytes_ ? cell_bytes : 1);
}

std::uint32_t ClassOrder::choose_weighted(Round& round, const Heads& heads) const {
  for (;;) {
    const std::uint32_t size = by_bytes_ ? heads[round.turn] : 1;
    if (heads[round.turn] != 0 && size <= round.deficits[round.turn]) {
      round.deficits[round.turn] -= size;
      return round.turn;
    }
    round.turn = successor(round.turn, classes_);
    if (heads[round.turn] != 0) round.deficits[round.turn] += quanta_[round.turn];
  }
}

std::uint32_t ClassOrder::choose(Round& round, const Heads& heads) const {
  std::uint32_t choice = classes_;
  for (std::uint32_t index = classes_; index-- > 0;) {
    if (heads[index] == 0) round.deficits[index] = 0;
    if (heads[index] != 0 && quanta_[index] == 0) choice = index;
  }
  return choice != classes_ ? choice : choose_weighted(round, heads);
}

ClassScheduler::ClassScheduler(const sc_core::sc_module_name& name, const Setup& setup)
    : Stateful(name, std::vector<Round>(setup.outputs)),
      order_(setup.classes, setup.cell_bytes),
      chosen_(watch.add({"class", "output", setup.outputs, 3})) {}

std::uint32_t ClassScheduler::choose(Port output, const Heads& heads, Cycles cycle) {
  const std::uint32_t choice = order_.choose(state_[output], heads);
  if (watch.active()) watch.publish(chosen_, output, choice, cycle + latency_cycles());
  return choice;
}

}  // namespace switchbench::models::blocks
