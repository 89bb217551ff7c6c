#include "copy_network/running_adder.hpp"

#include <utility>

#include "common/bits.hpp"
#include "copy_network/lockstep.hpp"

namespace switchbench::models::copy_network {

RunningAdder::RunningAdder(const sc_core::sc_module_name& name, const rtl::AdderSetup& setup,
                           std::unique_ptr<rtl::RunningAdder> rtl_block)
    : sc_module(name), setup_(setup), rtl_block_(std::move(rtl_block)) {
  for (auto* by_input : {&model_.grant, &model_.first, &model_.rank}) by_input->resize(setup.inputs);
  rtl_ = model_;
}

const rtl::AdderGrants& RunningAdder::grant(Cycles cycle, const std::vector<std::uint16_t>& requests,
                                            std::uint32_t capacity) {
  run_model(requests, capacity);
  if (!rtl_block_) return model_;
  rtl_block_->evaluate(cycle.count(), requests, capacity, rtl_);
  compare(cycle + Cycles(rtl_block_->latency()));
  ++slots_in_lockstep_;
  return rtl_;
}

void RunningAdder::run_model(const std::vector<std::uint16_t>& requests, std::uint32_t capacity) {
  std::uint32_t sum = 0;
  std::uint32_t rank = 0;
  const auto give = [&](Port input, std::uint32_t copies) {
    const std::uint32_t active = copies != 0 ? 1 : 0;
    model_.grant[input] = static_cast<std::uint16_t>(copies);
    model_.first[input] = static_cast<std::uint16_t>(sum * active);
    model_.rank[input] = static_cast<std::uint16_t>(rank * active);
    sum += copies;
    rank += active;
  };

  Port input = model_.next_start;
  Port left = setup_.inputs;
  for (; left != 0 && sum + requests[input] <= capacity; --left, input = successor(input, setup_.inputs)) {
    give(input, requests[input]);
  }
  if (left == 0) return;

  if (setup_.cyclic) model_.next_start = static_cast<std::uint16_t>(input);
  give(input, setup_.split ? capacity - sum : 0);
  while (--left != 0) give(input = successor(input, setup_.inputs), 0);
}

void RunningAdder::compare(Cycles cycle) const {
  const Lockstep lockstep{*this, cycle};
  lockstep.compare("grant", rtl_.grant, model_.grant);
  lockstep.compare("first address", rtl_.first, model_.first);
  lockstep.compare("rank", rtl_.rank, model_.rank);
  lockstep.compare("the next start port", rtl_.next_start, model_.next_start);
}

}  // namespace switchbench::models::copy_network
