#include "copy_network/running_adder.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "common/bits.hpp"
#include "common/report.hpp"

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
  const auto mismatch = [&](const std::string& where, std::uint32_t rtl, std::uint32_t model) {
    report_fault(*this, "lockstep",
                 "cycle " + std::to_string(cycle.count()) + ", " + where + " is " + std::to_string(rtl) +
                     " in the RTL and " + std::to_string(model) + " in the model");
  };
  const auto compare_ports = [&](const char* signal, const auto& rtl, const auto& model) {
    if (rtl == model) return;
    const auto [in_rtl, in_model] = std::mismatch(rtl.begin(), rtl.end(), model.begin());
    mismatch("port " + std::to_string(in_rtl - rtl.begin()) + ": " + signal, *in_rtl, *in_model);
  };
  compare_ports("grant", rtl_.grant, model_.grant);
  compare_ports("first address", rtl_.first, model_.first);
  compare_ports("rank", rtl_.rank, model_.rank);
  if (rtl_.next_start != model_.next_start) {
    mismatch("the next start port", rtl_.next_start, model_.next_start);
  }
}

}  // namespace switchbench::models::copy_network
