#include "bench/trial.hpp"

#include <stdexcept>

namespace switchbench::bench {
namespace {

void keep_quicker(Run& best, const Run& run) {
  if (run.usage.cpu < best.usage.cpu) best = run;
}

}  // namespace

void Trial::repeat(const Workspace& workspace, double seconds) {
  attempt([&] {
    if (long_slots_ == 0) return choose_length(workspace, seconds);
    keep_quicker(short_, subject_.run(workspace, ports_, short_slots));
    keep_quicker(long_, subject_.run(workspace, ports_, long_slots_));
  });
}

void Trial::run_for_memory(const Workspace& workspace) {
  attempt([&] {
    base_memory_ = subject_.run(workspace, ports_, memory_slots).usage.memory;
    tenfold_memory_ = subject_.run(workspace, ports_, 10 * memory_slots).usage.memory;
  });
}

void Trial::choose_length(const Workspace& workspace, double seconds) {
  constexpr int most_attempts = 8;
  short_ = subject_.run(workspace, ports_, short_slots);
  // The packets must outweigh the noise in the start-up.
  const double goal = std::max(seconds, 2 * short_.usage.cpu);
  // At first, as if the short run had no start-up, which cannot overshoot by much.
  double extra_slots = std::max(short_slots * goal / std::max(short_.usage.cpu, 1e-3), 4.0 * short_slots);
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    long_slots_ = short_slots + static_cast<std::uint64_t>(extra_slots);
    long_ = subject_.run(workspace, ports_, long_slots_);
    if (extra_cpu() >= 0.7 * goal) return;
    extra_slots *= goal / std::max(extra_cpu(), goal / 10);
  }
  throw std::runtime_error("a longer run takes no more time");
}

void Trial::attempt(const std::function<void()>& runs) {
  if (!error_.empty()) return;
  try {
    runs();
  } catch (const std::exception& error) {
    error_ = error.what();
  }
}

const Trial& find(const Trials& trials, const std::string& name, unsigned ports) {
  static const Trial none({}, 0);
  const auto found = std::find_if(trials.begin(), trials.end(), [&](const Trial& trial) {
    return trial.subject().name == name && trial.ports() == ports;
  });
  return found == trials.end() ? none : *found;
}

}  // namespace switchbench::bench
