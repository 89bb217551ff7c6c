#include "splitting/replication.hpp"

#include <cmath>

#include <switchbench/models/random.hpp>

#include "splitting/understudy.hpp"

namespace switchbench::testbench {
namespace {

/// The levels that the pressure must fall before a path loses one. Without this slack most copies would end
/// within a few slots of their birth.
constexpr int slack = 1;
constexpr std::uint64_t most_backlog = 100'000;
constexpr std::uint64_t salt_streams = std::uint64_t{3} << 32U;

/// A path at level k stands for 2^-k of the real system. As it climbs a level it gets a copy, which ends when
/// it falls back, so the expected weight in any state is that state's probability.
class Walker {
 public:
  Walker(const Plan& plan, const ReplicationSetup& setup)
      : setup_(setup), salts_(plan.config.seed, salt_streams + setup.number), system_(plan, salts_.bits()) {
    result_.loss_by_input.resize(plan.config.inputs);
    for (int level = 0; level <= setup.ladder.top(); ++level) weights_.push_back(std::ldexp(1.0, -level));
  }

  /// Copies born near the end run on, which makes up for those that the warm-up would have left running.
  Replication run() {
    Replication::Totals& totals = result_.totals;
    totals.has_overflow = system_.has_overflow();
    Path path;
    for (Slots slot; slot < setup_.warmup && !stopped(); slot = slot + Slots(1)) {
      system_.step();
      path = after_step(path);
    }
    const std::uint64_t half = setup_.slots.count() / 2;
    for (half_ = 0; half_ < 2; ++half_) {
      for (std::uint64_t slot = 0; slot < half && !stopped(); ++slot) {
        totals.slots += 1;
        totals.packets += static_cast<double>(advance(path));
        totals.pressure_by_half[half_] += path.pressure / static_cast<double>(half);
        totals.pressure_squared += path.pressure * path.pressure / static_cast<double>(2 * half);
      }
    }
    return std::move(result_);
  }

 private:
  struct Path {
    double pressure = 0;
    std::uint32_t bin = 0;
    int level = 0;
  };

  bool stopped() {
    Replication::Totals& totals = result_.totals;
    totals.swamped = totals.swamped || system_.backlog() > most_backlog;
    totals.cut_short = totals.work >= setup_.most_work;
    return totals.swamped || totals.cut_short;
  }

  Path after_step(const Path& path) {
    result_.totals.work += 1;
    const double pressure = system_.pressure();
    const std::uint32_t bin = bin_of(pressure);
    const int level = setup_.ladder.level(bin);
    // Every copy must end, so there is no slack at the bottom.
    return {pressure, bin, std::clamp(path.level, level, level == 0 ? 0 : level + slack)};
  }

  void count(Replication::Kind kind, const Path& path, double events) {
    const double weight = weights_[path.level];
    Replication::Events& sums = result_.totals.events[kind];
    sums.by_half[half_] += weight * events;
    sums.heaviest = std::max(sums.heaviest, weight * (kind == Replication::loss ? 1 : events));
    result_.events[kind].add(path.bin, weight * events);
  }

  /// One slot of `path`, and then the whole lives of the copies that it gets. Returns the packets offered.
  std::size_t advance(Path& path) {
    const Understudy::Step step = system_.step();
    result_.time.add(path.bin, weights_[path.level]);
    for (const Port input : step.losers) {
      count(Replication::loss, path, 1);
      result_.loss_by_input[input] += weights_[path.level];
    }
    if (step.overflow != 0) count(Replication::overflow, path, step.overflow);
    const int from = path.level;
    path = after_step(path);
    if (path.level > from) run_copies(path, from);
    return step.offered;
  }

  void run_copies(const Path& start, int from) {
    system_.save();
    for (int birth = from + 1; birth <= start.level; ++birth) {
      for (double copies = std::ldexp(1.0, birth - from - 1); copies > 0 && !stopped(); --copies) {
        system_.branch(salts_.bits());
        for (Path path = start; path.level >= birth && !stopped();) advance(path);
      }
    }
    system_.resume();
  }

  const ReplicationSetup& setup_;
  models::Random salts_;
  Understudy system_;
  std::vector<double> weights_;  // by level
  std::size_t half_ = 0;
  Replication result_;
};

}  // namespace

Replication run_replication(const Plan& plan, const ReplicationSetup& setup) {
  return Walker(plan, setup).run();
}

}  // namespace switchbench::testbench
