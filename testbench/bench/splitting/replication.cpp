#include "splitting/replication.hpp"

#include <cmath>
#include <utility>

#include <switchbench/models/random.hpp>

#include "splitting/branching_model.hpp"

namespace switchbench::testbench {
namespace {

/// Hysteresis: how many levels a path's position may fall before the path itself loses one. Without it, most
/// copies would end within a few slots of being made.
constexpr int slack = 1;
constexpr int most_levels = 128;
constexpr std::uint64_t most_backlog = 100'000;
constexpr std::uint64_t salt_streams = std::uint64_t{3} << 32U;

/// Runs the main path and, depth first, all of its copies. A path at level k has the weight 2^-k. When it
/// climbs a level it is copied, and the copy ends when it falls below that level. So the expected total
/// weight in any state is that state's probability.
class Walker {
 public:
  Walker(const Plan& plan, const ReplicationSetup& setup)
      : setup_(setup),
        salts_(plan.config.seed, salt_streams + setup.number),
        system_(plan, setup.rare, salts_.bits()) {
    for (const double rate : plan.traffic.packet_rates()) packet_rate_ += rate;
    if (plan.flows) packet_rate_ = plan.flows->packet_rate(plan.traffic);
    result_.loss_by_input.resize(plan.config.inputs);
    for (int level = 0; level <= most_levels; ++level) weights_.push_back(std::ldexp(1.0, -level));
  }

  /// Copies made near the end run to completion, which makes up for those that the warm-up would have left
  /// running.
  Replication run() {
    Replication::Totals& totals = result_.totals;
    totals.has_overflow = system_.has_overflow();
    Path path;
    for (Slots slot; slot < setup_.warmup && !stopped(); slot = slot + Slots(1)) {
      try_entries(path, 0);
      system_.step();
      path = after_step(path);
    }
    warm_ = true;
    const std::uint64_t half = setup_.slots.count() / 2;
    for (half_ = 0; half_ < 2; ++half_) {
      for (std::uint64_t slot = 0; slot < half && !stopped(); ++slot) {
        totals.slots += 1;
        totals.packets += packet_rate_;
        advance(path);
        totals.pressure_by_half[half_] += path.pressure / static_cast<double>(half);
        totals.pressure_squared += path.pressure * path.pressure / static_cast<double>(2 * half);
      }
    }
    return std::move(result_);
  }

 private:
  struct Path {
    double pressure = 0;
    Position position;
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
    const auto [with_outlook, queues_alone] = system_.pressures();
    const Position position{system_.rarity(), {bin_of(with_outlook), bin_of(queues_alone)}};
    const int level = setup_.ladder.level(position);
    // Every copy must end eventually, so there is no hysteresis at level 0.
    return {with_outlook, position, std::clamp(path.level, level, level == 0 ? 0 : level + slack)};
  }

  /// The path after an attempt to enter a rare state. Its level never falls here, so copies end only between
  /// slots.
  [[nodiscard]] Path after_try(Path path, const RareStates::Entries& entries) const {
    path.position.rarity += entries.rarity;
    path.level = setup_.ladder.level_on_entry(path.level, entries.rarity, path.position);
    return path;
  }

  void count(Replication::Kind kind, const Path& path, double events) {
    const double weight = weights_[path.level];
    Replication::Events& sums = result_.totals.events[kind];
    sums.by_half[half_] += weight * events;
    sums.heaviest = std::max(sums.heaviest, weight * (kind == Replication::loss ? 1 : events));
  }

  /// Simulates the rest of the path's slot, from the fraction `offset` of it. Then runs to completion any
  /// copies that the path has earned.
  void advance(Path& path, double offset = 0) {
    try_entries(path, offset);
    const BranchingModel::Step step = system_.step();
    for (const Port input : step.losers) {
      count(Replication::loss, path, 1);
      result_.loss_by_input[input] += weights_[path.level];
    }
    if (step.overflow != 0) count(Replication::overflow, path, step.overflow);
    const Path from = std::exchange(path, after_step(path));
    // With rare states, the slot is recorded at its end position. A copy that ends with its rare state would
    // otherwise never record the backlog that it left, and no level would be placed there.
    const Position& noted = setup_.rare.entries().empty() ? from.position : path.position;
    result_.time.add(from.position, noted, weights_[from.level]);
    if (path.level > from.level) run_copies(path, from.level);
  }

  void run_copies(const Path& start, int from) {
    system_.save();
    for (int birth = from + 1; birth <= start.level; ++birth) {
      for (double copies = std::ldexp(1.0, birth - from - 1); copies > 0 && !stopped(); --copies) {
        system_.branch(salts_.bits());
        live(start, birth, 0);
      }
    }
    system_.resume();
  }

  void live(Path path, int birth, double offset) {
    for (; path.level >= birth && !stopped(); offset = 0) advance(path, offset);
  }

  /// Simulates entries into rare traffic states during the slot.
  ///
  /// A path that enters one climbs n levels at once and becomes 2^n paths, so all such copies would come in
  /// the few runs where that happens. Instead, each copy is started independently at its mean rate, whether
  /// or not the path itself enters. That lowers the variance and leaves every expectation unchanged.
  void try_entries(Path& path, double offset) {
    const std::vector<RareStates::Entries>& all = setup_.rare.entries();
    const auto paths_after = [&](const RareStates::Entries& entries) {
      return warm_ ? std::ldexp(1.0, after_try(path, entries).level - path.level) : 1;
    };
    while (!all.empty() && !stopped()) {
      double rate = 0;
      for (const RareStates::Entries& entries : all) rate += entries.rate * paths_after(entries);
      offset += exponential(salts_) / rate;
      if (offset >= 1) return;
      auto entries = all.begin();
      for (double rest = rate * salts_.uniform(); entries + 1 != all.end(); ++entries) {
        rest -= entries->rate * paths_after(*entries);
        if (rest < 0) break;
      }
      // Number 0 is the path itself. Numbers 2^(k-1) to 2^k - 1 are its copies made k levels up.
      const double number = std::floor(paths_after(*entries) * salts_.uniform());
      const RareStates::Entry& entry = entries->all[entries->pick(salts_)];
      if (number == 0) {
        system_.try_entry(entry, offset);
        path = after_try(path, *entries);
        continue;
      }
      system_.save();
      system_.branch(salts_.bits());
      system_.try_entry(entry, offset);
      live(after_try(path, *entries), path.level + 1 + std::ilogb(number), offset);
      system_.resume();
    }
  }

  const ReplicationSetup& setup_;
  models::Random salts_;
  BranchingModel system_;
  std::vector<double> weights_;  // by level
  double packet_rate_ = 0;
  bool warm_ = false;
  std::size_t half_ = 0;
  Replication result_;
};

}  // namespace

Replication run_replication(const Plan& plan, const ReplicationSetup& setup) {
  return Walker(plan, setup).run();
}

}  // namespace switchbench::testbench
