#include "commands/watched_run.hpp"

#include "commands/terminal.hpp"

namespace switchbench::testbench {

Result simulate_for_user(const Plan& plan, RunOptions options) {
  const InterruptGuard guard;
  ProgressBar bar;
  options.progress = [&](double done, Slots elapsed) {
    bar.update(done, std::to_string(elapsed.count()) + " slots");
    return !InterruptGuard::interrupted();
  };
  return simulate(plan, options);
}

}  // namespace switchbench::testbench
