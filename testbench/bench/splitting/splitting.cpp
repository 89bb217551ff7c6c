#include "splitting/splitting.hpp"

#include <cmath>

#include <fmt/format.h>

#include "run/archive.hpp"
#include "run/children.hpp"
#include "splitting/branching_model.hpp"

namespace switchbench::testbench {
namespace {

using Kind = Replication::Kind;
using Totals = Replication::Totals;

constexpr std::size_t pilots = 8;
constexpr std::size_t replications_a_round = 32;
constexpr double rare_share = 1.0 / 8;
constexpr double enough_of_a_kind = 100;

/// The packets of one class, or of some size and above. Splitting does not favour them, so a rare kind may be
/// missed.
struct PacketKind {
  double share;
  double size;  ///< In cells or bytes; a bound on how many packets one can crowd out.
};

std::vector<PacketKind> packet_kinds(const Traffic& traffic) {
  std::vector<PacketKind> kinds;
  for (const double share : traffic.classes) kinds.push_back({share, 1});
  double tail = 0;
  for (auto size = traffic.bytes.rbegin(); size != traffic.bytes.rend(); ++size)
    kinds.push_back({tail += size->second, static_cast<double>(size->first)});
  tail = 0;
  for (std::size_t cells = traffic.beats.size(); cells-- > 1;)
    kinds.push_back({tail += traffic.beats[cells], static_cast<double>(cells)});
  return kinds;
}

/// The same for traffic made of flows, where `share` is flows of the kind per offered packet. Rare
/// destinations count as kinds too.
std::vector<PacketKind> flow_kinds(const Traffic& traffic, const FlowSource::Setup& flows) {
  const double packets = flows.packet_rate(traffic);
  std::vector<PacketKind> kinds;
  const auto add_classes = [&](const std::optional<std::uint8_t>& fixed, double jobs) {
    if (traffic.classes.size() == 1 || fixed) return;
    for (const double share : traffic.classes) kinds.push_back({share * jobs, 1 / jobs});
  };
  if (!flows.background.inputs.empty() && !flows.sizes) {
    kinds = packet_kinds(flows.background);
    const RareStates rare(flows.background);
    for (const RareStates::Group& group : rare.groups()) kinds.push_back({group.packets / packets, 1});
  }
  if (traffic.period != 0)
    add_classes(flows.traffic_class, 1 / static_cast<double>(traffic.period) / packets);
  if (!flows.sizes) return kinds;
  const double jobs = flows.flow_rate(traffic) / packets;
  add_classes(traffic.background_flows ? flows.background_class : flows.traffic_class, jobs);
  const Traffic& at_random = traffic.background_flows ? flows.background : traffic;
  const RareStates rare(at_random);
  double all = 0;
  for (const InputTraffic& input : at_random.inputs) all += input.packet_rate;
  for (const RareStates::Group& group : rare.groups())
    kinds.push_back({group.packets / all * jobs, 1 / jobs});
  const std::vector<std::pair<std::uint64_t, double>> sizes = flows.sizes->shares(1);
  double tail = 0;
  for (auto size = sizes.rbegin(); size != sizes.rend(); ++size)
    kinds.push_back({(tail += size->second) * jobs, flows.scale * static_cast<double>(size->first)});
  return kinds;
}

/// Splitting in three phases: `find_memory` measures the correlation time, `climb` places the levels with
/// pilot runs, and `measure` runs replications until the estimates are precise enough.
class Splitter {
 public:
  Splitter(const Plan& plan, const SplittingOptions& options)
      : plan_(plan),
        options_(options),
        rare_(plan.flows ? RareStates::none() : RareStates(plan.traffic)),
        most_levels_(std::ilogb(1 / options.floor) + 1) {}

  Splitting run() {
    if (find_memory() && climb()) measure();
    result_.levels = ladder_.top();
    if (result_.estimates.empty() && result_.trouble.empty())
      result_.trouble = interrupted_ ? "it was interrupted" : "its effort was spent on finding the levels";
    return result_;
  }

 private:
  /// Makes ever longer plain runs, until they last 40 times the pressure's correlation time.
  bool find_memory() {
    for (double slots = std::max(4000.0, 200 * plan_.traffic.time_scale);; slots *= 4) {
      memory_ = slots / 40;
      Pool pool;
      if (!affords(pilots * slots) || !run_round(pool, pilots, slots, options_.most_work)) return false;
      if (!plan_.lossless()) kinds_ = {Replication::loss};
      if (pool.any(&Totals::has_overflow) && !options_.loss_only) kinds_.push_back(Replication::overflow);
      if (pool.any(&Totals::swamped)) return give_up("the backlog does not settle");
      if (pool.memory() <= memory_) {
        memory_ = std::max(pool.memory(), plan_.traffic.time_scale);
        fit_ladder(pool, 0.75);
        return true;
      }
      kinds_.clear();
    }
  }

  /// Adds levels as far as the pilots' paths have reached, until they see the events and no track still gains
  /// levels.
  bool climb() {
    for (double stretch = 1; stretch <= 64;) {
      const double slots = stretch * round_length();
      Pool pool;
      if (!affords(pilots * work_of(slots)) || !run_round(pool, pilots, slots, 8 * work_of(slots)))
        return false;
      if (pool.any(&Totals::swamped)) return give_up("the backlog does not settle");
      const Ladder before = ladder_;
      fit_ladder(pool, 0.375);
      const int rise = ladder_.rise_from(before);
      const auto met = [&](Kind kind) { return pool.share_with(kind) >= 0.375; };
      // A track that is still climbing may lead to far more events than have been seen.
      if (rise <= 1 && (std::all_of(kinds_.begin(), kinds_.end(), met) || is_at_floor(pool))) return true;
      if (rise == 0) stretch *= 2;
    }
    return true;
  }

  /// Runs rounds of replications, refitting the levels to all earlier rounds each time.
  void measure() {
    Pool pool;
    for (double slots = round_length(); affords(replications_a_round * work_of(slots));) {
      const bool whole = run_round(pool, replications_a_round, slots, options_.most_work / 4);
      if (pool.size() < 2) return;
      const double shortfall = record(pool);
      if (!whole || shortfall <= 1 || pool.any(&Totals::cut_short) || pool.any(&Totals::swamped)) return;
      fit_ladder(pool, 0.125);
      expected_work_ = result_.work + pool.sum(&Totals::work) * (shortfall - 1);
      const double wanted =
          pool.sum(&Totals::slots) * std::clamp(1.2 * shortfall - 1, 0.5, 2.0) / replications_a_round;
      const double affordable = (options_.most_work - result_.work) / replications_a_round / work_of(1);
      slots = std::max(std::min(wanted, 0.99 * affordable), round_length());
    }
  }

  /// Stores the estimates. Returns the work needed for the precision, as a multiple of the work so far.
  double record(const Pool& pool) {
    result_.estimates.clear();
    result_.replications = pool.size();
    result_.loss_by_input = pool.loss_by_input();
    for (double& share : result_.loss_by_input)
      share = share > 0 ? share / pool.frequency(Replication::loss) / pool.sum(&Totals::slots) : 0;
    double shortfall = 0;
    for (const Kind kind : kinds_) {
      std::optional<RareEstimate> rare = pool.estimate_of(kind, ladder_.top());
      if (!rare) continue;
      const Estimate& estimate = rare->estimate;
      if (has_missed_state(pool, kind)) rare->doubt = "a rare state of the traffic hardly ever came";
      if (has_missed_packets(pool, kind))
        rare->doubt = plan_.flows ? "a rare kind of flow or packet hardly ever came"
                                  : "a rare size or class of packet hardly ever came";
      if (estimate.none_seen) {
        if (!is_at_floor(pool)) rare->doubt = "the pressure stopped rising before any was seen";
        rare->estimate.interval.most = 10 * options_.floor;
        rare->estimate.samples = 1 / options_.floor;
        if (!rare->doubt.empty()) rare->estimate.interval.most = 1;
      } else if (!rare->doubt.empty()) {
        shortfall = std::max(shortfall, 2.0);
      } else if (!options_.suffices || !options_.suffices(estimate)) {
        shortfall =
            std::max(shortfall, std::pow(estimate.half_width() / estimate.value / options_.precision, 2));
      }
      result_.estimates.push_back(*rare);
    }
    return shortfall;
  }

  /// Whether the paths reached states as improbable as `floor`. Only then does seeing no event bound its
  /// probability.
  [[nodiscard]] bool is_at_floor(const Pool& pool) const {
    return pool.time_at_reach_of(0.125) <= options_.floor;
  }

  /// Whether few replications were in some rare state, although its packets could add to the events.
  [[nodiscard]] bool has_missed_state(const Pool& pool, Kind kind) const {
    const std::vector<std::size_t> reach = pool.reach_of(0.25);
    return std::any_of(rare_.groups().begin(), rare_.groups().end(), [&](const RareStates::Group& group) {
      return reach[Position::track(group.rarity, Position::with_outlook)] == 0 &&
             group.packets > std::max(pool.frequency(kind) / 4, options_.floor);
    });
  }

  /// Whether some kind of packet was too rare to be met at each level, although it could add to the events.
  [[nodiscard]] bool has_missed_packets(const Pool& pool, Kind kind) const {
    const double packets = pool.sum(&Totals::packets);
    const double matters = std::max(pool.frequency(kind) / 4, options_.floor) * pool.sum(&Totals::slots);
    const std::vector<PacketKind> all =
        plan_.flows ? flow_kinds(plan_.traffic, *plan_.flows) : packet_kinds(plan_.traffic);
    return std::any_of(all.begin(), all.end(), [&](const PacketKind& some) {
      const double met = some.share * packets;
      return some.share < rare_share && met < enough_of_a_kind && met * some.size > matters;
    });
  }

  /// Fits the levels to the pool. It places none rarer than the events themselves, which would only add work.
  void fit_ladder(const Pool& pool, double reached_by) {
    int most = 0;
    for (const Kind kind : kinds_) {
      const bool seen = pool.share_with(kind) >= reached_by;
      most = std::max(most, seen ? std::ilogb(1 / pool.frequency(kind)) - 1 : most_levels_);
    }
    ladder_ = Ladder(rare_, pool.time(), pool.reach_of(reached_by), std::min(most, most_levels_));
  }

  /// The slots of a main path: enough that a replication is likely to reach the top level.
  [[nodiscard]] double round_length() const {
    return std::max({memory_ * (10 + 2 * ladder_.top()), 20'000 / work_of(1),
                     4 * static_cast<double>(plan_.traffic.period)});
  }
  [[nodiscard]] double work_of(double slots) const { return slots * ladder_.effort(); }
  [[nodiscard]] bool affords(double work) const { return result_.work + work <= options_.most_work; }

  bool give_up(const char* why) {
    result_.trouble = why;
    return false;
  }

  /// Runs `count` replications in child processes. Returns false if interrupted; the pool then has those that
  /// finished.
  bool run_round(Pool& pool, std::size_t count, double slots, double most_work) {
    const auto as_slots = [](double number) { return Slots(static_cast<std::uint64_t>(number)); };
    const Slots warmup = in_whole_periods(
        plan_.length.warmup.value_or(as_slots(std::max(10 * memory_, slots / 16))), plan_.traffic);
    const Slots half = in_whole_periods(as_slots(slots / 2), plan_.traffic);
    std::vector<std::optional<Replication>> ended(count);
    ChildTasks tasks{count, options_.jobs, {}, {}};
    tasks.run = [&](std::size_t index) {
      Replication one =
          run_replication(plan_, {rare_, ladder_, started_ + index, warmup, half + half, most_work});
      return pack(one.totals, one.time.sums, one.loss_by_input);
    };
    tasks.on_done = [&](std::size_t index, const ChildOutcome& outcome) {
      Replication& one = ended[index].emplace();
      unpack(outcome.returned(), one.totals, one.time.sums, one.loss_by_input);
      result_.work += one.totals.work;
    };
    tasks.keep_going = [&] {
      const double expected = std::max(std::min(expected_work_, options_.most_work), 1.1 * result_.work);
      return !options_.progress ||
             options_.progress(expected_work_ > 0 ? result_.work / expected : 0, as_slots(result_.work));
    };
    interrupted_ = !run_in_children(tasks);
    started_ += count;
    for (const std::optional<Replication>& one : ended) {
      if (one) pool.add(*one);
    }
    return !interrupted_;
  }

  const Plan& plan_;
  const SplittingOptions& options_;
  RareStates rare_;
  int most_levels_;
  std::vector<Kind> kinds_;
  double memory_ = 1;
  Ladder ladder_;
  std::uint64_t started_ = 0;
  double expected_work_ = 0;  // 0 until it is known
  bool interrupted_ = false;
  Splitting result_;
};

}  // namespace

void require_splittable(const Plan& plan) {
  const std::string obstacle = run_in_child([&] { return BranchingModel::obstacle(plan); }).returned();
  try {
    if (!obstacle.empty()) plan.scenario.reject("run.method", "this run cannot be split: " + obstacle);
  } catch (const InputError& error) {
    throw Unsplittable(error, obstacle);
  }
}

Splitting split(const Plan& plan, const SplittingOptions& options) { return Splitter(plan, options).run(); }

}  // namespace switchbench::testbench
