#include <switchbench/models/blocks/running_adder.hpp>

#include "common/bits.hpp"

namespace switchbench::models::blocks {

RunningAdder::RunningAdder(const sc_core::sc_module_name& name, const Setup& setup)
    : Stateful(name),
      setup_(setup),
      start_(watch.add({"start", ""})),
      request_(watch.add({"request", "input", setup.inputs, 16, Cycles(1)})),
      sum_(watch.add({"running_sum", "input", setup.inputs, 32, Cycles(1)})),
      grant_(watch.add({"grant", "input", setup.inputs, 16, Cycles(1)})) {
  for (auto* by_input : {&grants_.grant, &grants_.first, &grants_.rank}) by_input->resize(setup.inputs);
}

Cycles RunningAdder::latency_cycles() const {
  return Cycles(levels_for(std::max(setup_.inputs, setup_.outputs)) + 3);
}

const rtl::AdderGrants& RunningAdder::grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                            std::uint32_t capacity) {
  const Port start = state_;
  decide(requests, capacity);
  grants_.next_start = static_cast<std::uint16_t>(state_);
  if (watch.active()) publish(cycle, requests, start);
  return grants_;
}

void RunningAdder::decide(const std::vector<std::uint16_t>& requests, std::uint32_t capacity) {
  std::uint32_t sum = 0;
  std::uint32_t rank = 0;
  const auto give = [&](Port input, std::uint32_t copies) {
    const std::uint32_t active = copies != 0 ? 1 : 0;
    grants_.grant[input] = static_cast<std::uint16_t>(copies);
    grants_.first[input] = static_cast<std::uint16_t>(sum * active);
    grants_.rank[input] = static_cast<std::uint16_t>(rank * active);
    sum += copies;
    rank += active;
  };
  Port input = state_;
  Port left = setup_.inputs;
  for (; left != 0 && sum + requests[input] <= capacity; --left, input = successor(input, setup_.inputs)) {
    give(input, requests[input]);
  }
  if (left == 0) return;
  if (setup_.cyclic) state_ = input;
  give(input, setup_.split ? capacity - sum : 0);
  while (--left != 0) give(input = successor(input, setup_.inputs), 0);
}

void RunningAdder::publish(Cycles cycle, const std::vector<std::uint16_t>& requests, Port start) {
  const Cycles granted = cycle + latency_cycles();
  watch.publish(start_, 0, start, cycle);
  watch.publish(request_, requests, cycle);
  std::uint32_t sum = 0;
  for (Port step = 0, input = start; step < setup_.inputs; ++step, input = successor(input, setup_.inputs))
    watch.publish(sum_, input, sum += requests[input], granted - Cycles(2));
  watch.publish(grant_, grants_.grant, granted);
}

}  // namespace switchbench::models::blocks
