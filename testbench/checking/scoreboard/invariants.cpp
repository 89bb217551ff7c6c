#include "scoreboard/invariants.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace switchbench::testbench {
namespace {

/// Checks that offered = delivered + dropped + held, and describes any difference.
std::optional<std::string> imbalance(const Ledger& ledger, const Environment& environment) {
  const InputTally total = ledger.tallies().total();
  const std::uint64_t held =
      ledger.fabric().held_copies() + static_cast<std::uint64_t>(environment.waiting_copies);
  const std::uint64_t dropped = ledger.dropped_copies();
  if (total.offered_copies == total.delivered_copies() + dropped + held) return std::nullopt;
  return fmt::format("{} copies were offered, but {} left, {} were dropped and {} are held",
                     total.offered_copies, total.delivered_copies(), dropped, held);
}

/// Over a run that ends empty, Little's law is an identity, so it needs no confidence interval.
Check check_little(const Ledger& ledger, const Environment& environment) {
  const std::string name = "little's law";
  std::optional<double> content = ledger.fabric().copy_slots();
  if (content && environment.slow_sinks) {
    const std::optional<double> held_back = ledger.fabric().held_back_slots();
    content = held_back ? std::optional(*content + *held_back) : std::nullopt;
  }
  if (!content) return {name, Verdict::unjudged, "the fabric does not count its queues' content"};
  const double residence = ledger.residence();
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

Check check_watchdog(const Ledger& ledger) {
  const Record* oldest = nullptr;
  for (const Record& record : ledger.packet_table().records()) {
    if (record.id != Record::unused && (oldest == nullptr || record.created < oldest->created))
      oldest = &record;
  }
  if (oldest == nullptr) return {"watchdog", Verdict::pass, "every queue emptied when the traffic stopped"};
  return {"watchdog", Verdict::fail,
          fmt::format(
              "the queue from input {} to output {} stopped moving: packet {} of cycle {} is the oldest "
              "of {} that never left",
              oldest->input, oldest->output, PacketTable::serial(oldest->id),
              oldest->created / ledger.fabric().clock().period.value(), ledger.packet_table().in_flight())};
}

bool has_failed(const Ledger& ledger, const Environment& environment) {
  return environment.fault || !ledger.breaches().empty() || imbalance(ledger, environment);
}

std::vector<Check> check_invariants(const Ledger& ledger, const Environment& environment, bool drained) {
  std::map<std::string, std::string> breaches = ledger.breaches();
  if (environment.fault) {
    breaches.insert(*environment.fault);  // It cut a slot short, so the counts need not balance.
  } else if (const std::optional<std::string> detail = imbalance(ledger, environment)) {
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
  if (ledger.setup().contract.order != Order::none)
    add("order", describe(ledger.setup().contract.order) +
                     (ledger.setup().class_metrics && ledger.setup().class_metrics->promised.classes() > 1
                          ? " within a class"
                          : ""));
  if (!ledger.setup().contract.beats)
    add("timing", fmt::format("no copy beat the pipeline of {} cycles{}", ledger.fabric().pipeline().count(),
                              ledger.setup().contract.slotted ? " or its line's rate" : ""));
  for (const analytic::laws::Promise& promise : ledger.law_checker().promises())
    add(promise.law, promise.text);
  if (ledger.class_metrics() != nullptr) {
    for (const analytic::laws::Promise& promise : ledger.class_metrics()->promises())
      add(promise.law, promise.text);
  }
  for (const FabricCheck& check : environment.checks) add(check.name, check.evidence());
  for (const FabricCheck& check : ledger.instruments().checks) add(check.name, check.evidence());
  for (const auto& [name, detail] : breaches) checks.push_back({name, Verdict::fail, detail});

  if (drained) {
    checks.push_back(check_watchdog(ledger));
    if (checks.back().verdict == Verdict::pass) checks.push_back(check_little(ledger, environment));
  }
  return checks;
}

}  // namespace switchbench::testbench
