#include "drivers/harness.hpp"

#include <algorithm>
#include <cstring>
#include <set>
#include <stdexcept>
#include <tuple>

namespace switchbench::rtl {
namespace {

constexpr std::uint32_t widest = 1024;

std::string describe(const Implementation& implementation) {
  return std::string("RTL ") + implementation.block + " (" + implementation.name + ")";
}

const Implementation& choose(const Implementation& linked, const DriverOptions& options) {
  const Implementation& chosen = options.implementation != nullptr ? *options.implementation : linked;
  if (std::strcmp(chosen.block, linked.block) != 0) {
    throw std::invalid_argument(describe(chosen) + " cannot stand in for the " + linked.block);
  }
  if (chosen.make == nullptr) {
    throw std::invalid_argument(std::string("the ") + chosen.block +
                                " cannot run as RTL, because switchbench was built without it: install "
                                "Verilator 5 and configure with -DSWITCHBENCH_RTL=ON");
  }
  return chosen;
}

std::uint32_t lanes_for(const Implementation& implementation, std::uint32_t inputs, std::uint32_t outputs) {
  const std::uint32_t ports = std::max(inputs, outputs);
  if (inputs == 0 || outputs == 0 || ports > widest) {
    throw std::invalid_argument(describe(implementation) + " takes 1 to " + std::to_string(widest) +
                                " ports, not " + std::to_string(ports > widest ? ports : 0));
  }
  std::uint32_t lanes = implementation.min_ports;
  while (lanes < ports) lanes *= 2;
  if (lanes > implementation.max_ports) {
    throw std::invalid_argument(describe(implementation) + " was built for at most " +
                                std::to_string(implementation.max_ports) + " ports; for " +
                                std::to_string(ports) + ", " + implementation.how_to_widen +
                                std::to_string(lanes) + " and build again");
  }
  return lanes;
}

}  // namespace

std::string verilator_version() { return SWITCHBENCH_VERILATOR_VERSION; }

Harness::Harness(const Implementation& linked, const DriverOptions& options, std::uint32_t inputs,
                 std::uint32_t outputs)
    : implementation_(choose(linked, options)),
      options_(options),
      lanes_(lanes_for(implementation_, inputs, outputs)) {}

void Harness::set(std::size_t bus, const std::vector<std::uint16_t>& values) {
  const std::size_t used = buses[bus].used;
  if (values.size() < used) {
    throw std::invalid_argument("an RTL block with " + std::to_string(used) + " inputs was given " +
                                std::to_string(values.size()) + " values");
  }
  std::copy_n(values.begin(), used, buses[bus].values.begin());
}

std::optional<Instance> Harness::power_up(std::uint64_t seed, bool narrow, bool noisy) const {
  power_up_seed = seed == 0 ? 0 : static_cast<int>(seed * 0x9e3779b97f4a7c15U >> 34U) + 1;
  const auto make = narrow ? implementation_.make_narrow : implementation_.make;
  std::unique_ptr<Circuit> circuit = make != nullptr ? make(lanes_) : nullptr;
  if (!circuit) return std::nullopt;
  return Instance(describe(implementation_), std::move(circuit), buses,
                  {lanes_, narrow ? levels() + 2 : lane_width, noisy});
}

void Harness::start(Buses ports, bool pipelined, const Randomise& randomise) {
  buses = std::move(ports);
  latency_ = power_up(0, false, false)->measure_latency(buses);
  const bool overlaps = pipelined && options_.interval != 0 && options_.interval < latency_;
  if (options_.repeatable) test_before_run(randomise, overlaps ? options_.interval : std::max(latency_, 1U));

  leader_ = power_up(2 * options_.seed + 1, false, !overlaps);
  leader_->reset(buses, latency_);
  if (options_.waves != nullptr)
    leader_->record(*options_.waves, options_.scope.empty() ? implementation_.name : options_.scope);
  if (!overlaps) return;
  overlapped_ = {*power_up(2 * options_.seed + 3, false, true), "with its slots overlapping"};
  overlapped_->instance.reset(buses, latency_);
}

// Tests the block before the run, against a reference instance under the easiest conditions: registers that
// start at zero, no noise and no idle cycles.
void Harness::test_before_run(const Randomise& randomise, std::uint32_t spacing) {
  std::vector<std::uint16_t> setup;
  for (const Bus& bus : buses)
    setup.insert(setup.end(), {static_cast<std::uint16_t>(bus.used), bus.values[0]});
  // A switch has many arbiters of one design, which needs testing only once.
  static thread_local std::set<
      std::tuple<const Implementation*, std::uint32_t, std::uint32_t, std::vector<std::uint16_t>>>
      tested;
  if (!tested.insert({&implementation_, lanes_, spacing, setup}).second) return;

  Random random(1);
  for (std::uint64_t trial = 0; trial < 12 && trial_fault_.empty(); ++trial) {
    std::optional<Instance> reference = power_up(0, false, false);
    std::optional<Instance> narrow = trial % 2 != 0 ? power_up(trial + 1, true, true) : std::nullopt;
    const std::string width = narrow ? " and lanes of " + std::to_string(levels() + 2) + " bits" : "";
    Follower follower{
        narrow ? std::move(*narrow) : *power_up(trial + 1, false, true),
        "in a trial before the run, with random power-up, idle cycles, noise on idle inputs" + width};
    reference->reset(buses, latency_);
    follower.instance.reset(buses, latency_);
    Buses slot = buses;
    // Most trials are for the power-up state alone.
    for (std::uint64_t count = 0, cycle = 0; count < (trial < 2 ? 64 : 4); ++count) {
      randomise(random, slot);
      try {
        reference->transact(count * std::max(latency_, 1U), slot);
      } catch (const RtlError& error) {
        trial_fault_ = error.what();
        break;
      }
      follower.follow(cycle, slot);
      cycle += spacing + (count == 40 ? 300 : random() % 2 * (random() % 8));
    }
  }
}

void Harness::Follower::follow(std::uint64_t cycle, const Buses& answered) {
  expected.emplace_back(cycle, answered);
  std::vector<Buses> answers;
  try {
    answers = instance.present(cycle, answered);
  } catch (const RtlError& error) {
    throw RtlError(error.what() + (", " + conditions), error.cycle());
  }
  for (const Buses& answer : answers) {
    const auto& [slot, wanted] = expected.front();
    for (std::size_t bus = 0; bus < answer.size(); ++bus) {
      for (std::size_t lane = 0; answer[bus].kind == Bus::Kind::output && lane < answer[bus].used; ++lane) {
        if (answer[bus].values[lane] == wanted[bus].values[lane]) continue;
        instance.fail(slot, answer[bus].name +
                                (answer[bus].used > 1 ? "[" + std::to_string(lane) + "]" : "") +
                                " for this slot is " + std::to_string(answer[bus].values[lane]) + " " +
                                conditions + ", and otherwise " + std::to_string(wanted[bus].values[lane]));
      }
    }
    expected.pop_front();
  }
}

void Harness::transact(std::uint64_t cycle) {
  leader_->transact(cycle, buses);
  if (overlapped_) overlapped_->follow(cycle, buses);
  if (++slots_ == 128 && !trial_fault_.empty())
    fail(cycle, "it has kept up so far, but failed a trial before the run: " + trial_fault_);
}

}  // namespace switchbench::rtl
