#include "run/twin.hpp"

#include "run/archive.hpp"

namespace switchbench::testbench {
namespace {

/// The message that ends the twin's run. No History::Step has this value.
constexpr std::uint64_t last_step = 255;

/// The batches that one run contributes, so that all replications together give `History::groups`.
std::size_t parts_of(const Plan& plan) {
  return (History::groups + plan.length.pooled_with - 1) / plan.length.pooled_with;
}

/// The twin's plan. It keeps the slot's duration, but divides it into more cycles until the twin's control
/// loop fits. Throws InputError.
Plan buildable_twin(const Plan& plan) {
  const Ticks slot = plan.config.clock.ticks(Slots(1));
  std::uint64_t cycles = plan.config.clock.cycles_per_slot.count();
  for (;;) {
    const ChildOutcome trial = run_in_child([&] {
      const Plan twin = plan.twin(Cycles(cycles));
      const Bench bench(twin, {});
      return std::string();
    });
    if (trial.kind == ChildOutcome::Kind::returned) return plan.twin(Cycles(cycles));
    for (cycles = std::max<std::uint64_t>(2 * cycles, 16); cycles <= slot / 2 && slot % cycles != 0;)
      ++cycles;
    if (cycles > std::min<Ticks>(slot / 2, 100'000)) throw InputError(trial.text);
  }
}

void advance_to(Bench& bench, Slots end) {
  while (bench.elapsed() < end && !bench.fault() && !bench.driver().stopped())
    bench.advance(end - bench.elapsed());
  if (bench.driver().stopped() && !bench.swamped()) bench.drain([] { return true; });
}

std::string run_twin(const Plan& original, const Companion::Listen& listen) {
  const Plan plan = buildable_twin(original);
  Bench bench(plan, {});
  History history(bench.ledger().metrics(), bench.ledger().histograms());
  for (std::uint64_t step = listen(); step != last_step; step = listen()) {
    const std::uint64_t number = listen();
    if (step == static_cast<std::uint64_t>(History::Step::mark)) {
      advance_to(bench, Slots(number));
      history.mark(bench.elapsed(), bench.ledger().packet_table().in_flight());
    } else {
      step == static_cast<std::uint64_t>(History::Step::discard) ? history.discard(number)
                                                                 : history.merge_pairs();
    }
  }
  if (has_failed(bench.ledger(), bench.environment()))
    throw std::logic_error("the twin failed a check of its own");
  if (bench.swamped()) throw InputError("its queues grew without end");
  return pack(bench.ledger().tallies().total().offered,
              compared_figures(bench.ledger(), history, parts_of(original)));
}

}  // namespace

Twin::Twin(const Plan& plan) : plan_(plan) {
  if (plan.like && plan.like->has_twin)
    process_.emplace([&](const Companion::Listen& listen) { return run_twin(plan, listen); });
}

void Twin::follow(History& history) const {
  if (!process_) return;
  history.on_step = [this](History::Step step, std::uint64_t number) {
    process_->tell(static_cast<std::uint64_t>(step));
    process_->tell(number);
  };
}

std::optional<Pairing> Twin::finish(const Bench& bench, const History& history, std::uint64_t offered,
                                    const Progress& progress) {
  if (!process_) return std::nullopt;
  process_->tell(last_step);
  const std::optional<ChildOutcome> outcome =
      process_->finish([&] { return !progress || progress(1, bench.elapsed()); });
  if (!outcome) return Pairing{{}, {}, "the run was interrupted"};
  if (outcome->kind != ChildOutcome::Kind::returned)
    return Pairing{{}, {}, "the twin could not run: " + outcome->text};
  Pairing pairing{compared_figures(bench.ledger(), history, parts_of(plan_)), {}};
  std::uint64_t offered_to_twin = 0;
  unpack(outcome->text, offered_to_twin, pairing.twin);
  // A closed-loop source sends more packets to the faster switch.
  const bool listens = plan_.traffic.arrivals == Arrivals::saturated || plan_.traffic.own_source;
  if (offered_to_twin != offered && !listens) pairing.trouble = "the twin did not get the same packets";
  return pairing;
}

}  // namespace switchbench::testbench
