#include "scoreboard/invariants.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace switchbench::testbench {
namespace {

/// What the sockets say is in flight against what the fabric and the driver hold.
std::optional<std::string> imbalance(const Bench& bench) {
  const InputTally total = bench.monitor().tallies().total();
  const std::uint64_t held = bench.fabric().held_copies() + bench.driver().waiting_copies();
  const std::uint64_t dropped = bench.monitor().dropped_copies();
  if (total.offered_copies == total.delivered_copies + dropped + held) return std::nullopt;
  return fmt::format("{} copies were offered, but {} left, {} were dropped and {} are held",
                     total.offered_copies, total.delivered_copies, dropped, held);
}

Check check_watchdog(const Bench& bench) {
  const Record* oldest = nullptr;
  for (const Record& record : bench.monitor().book().records()) {
    if (record.id != 0 && (oldest == nullptr || record.created < oldest->created)) oldest = &record;
  }
  if (oldest == nullptr) return {"watchdog", Verdict::pass, "every queue emptied when the traffic stopped"};
  return {"watchdog", Verdict::fail,
          fmt::format(
              "the queue from input {} to output {} stopped moving: packet {} of cycle {} is the oldest "
              "of {} that never left",
              oldest->input, oldest->output, PacketBook::serial(oldest->id),
              oldest->created / bench.fabric().clock().period.value(), bench.monitor().book().in_flight())};
}

/// Over a run that ends empty the law is an identity, so it needs no interval.
Check check_little(const Bench& bench) {
  const std::string name = "little's law";
  const std::optional<double> content = bench.fabric().copy_slots();
  if (!content) return {name, Verdict::unjudged, "the fabric does not count its queues' content"};
  const double residence = bench.monitor().residence();
  if (std::abs(*content - residence) <= 1e-6 * std::abs(residence) + 1e-6) {
    return {name, Verdict::pass, "the queues' content over time equals the sum of the delays"};
  }
  return {name, Verdict::fail,
          fmt::format("the queues held {:.10g} copy-slots, but the delays at the sockets add up to {:.10g}",
                      *content, residence)};
}

std::string describe(Order order) {
  return order == Order::by_input ? "each input's packets left in order"
                                  : "each flow's packets left in order";
}

}  // namespace

bool has_failed(const Bench& bench) {
  return bench.fault() || !bench.monitor().breaches().empty() || imbalance(bench);
}

std::vector<Check> check_invariants(const Bench& bench, const Plan& plan, bool drained) {
  std::map<std::string, std::string> breaches = bench.monitor().breaches();
  if (bench.fault()) {
    breaches.insert(*bench.fault());  // it cut a slot short, so the books need not balance
  } else if (const std::optional<std::string> detail = imbalance(bench)) {
    breaches.try_emplace("conservation", *detail);
  }

  std::vector<Check> checks;
  const auto add = [&](const std::string& name, const std::string& evidence) {
    const auto breach = breaches.extract(name);
    checks.push_back(breach ? Check{name, Verdict::fail, breach.mapped()}
                            : Check{name, Verdict::pass, evidence});
  };
  add("conservation", "offered = delivered + dropped + in flight");
  add("uniqueness", "no copy left twice");
  add("routing", "each copy left by the right output");
  add("integrity", "all data arrived intact");
  if (plan.contract.order != Order::none) add("order", describe(plan.contract.order));
  add("timing", fmt::format("no copy beat the pipeline of {} cycles{}", bench.fabric().pipeline().count(),
                            plan.contract.slotted ? " or its line's rate" : ""));
  if (plan.check_protocol)
    add("protocol", fmt::format("{} transactions kept the TLM base protocol", bench.checked_transactions()));
  for (const FabricCheck& check : bench.instruments().checks) add(check.name, check.evidence());
  for (const auto& [name, detail] : breaches) checks.push_back({name, Verdict::fail, detail});

  if (drained) {
    checks.push_back(check_watchdog(bench));
    if (checks.back().verdict == Verdict::pass) checks.push_back(check_little(bench));
  }
  return checks;
}

}  // namespace switchbench::testbench
