#include "keys/revision.hpp"

#include "toml/words.hpp"

namespace switchbench::testbench {

Revision read_revision(Scenario& scenario, std::vector<std::string>& notes) {
  const auto revision = static_cast<Revision>(scenario.integer("traffic.revision", {1, 2}, 2));
  if (revision == Revision::first) {
    notes.emplace_back(
        "Warning: traffic.revision = 1 keeps the faults of release 0.1.0, for its baselines. Size nothing by "
        "this run: set traffic.revision = 2.");
  }
  return revision;
}

namespace {

/// A design that was recorded before it could waive a rule made no claim to those that were not tried.
void waive_untried_rules(Scenario& scenario) {
  if (scenario.peek_word("fabric.kind") != "rtl" || !scenario.has("fabric.sources") ||
      scenario.has("fabric.waive"))
    return;
  Value::List rules;
  const std::string ready =
      scenario.has("sink.ready") ? to_toml(scenario.entries().at("sink.ready").value) : "1";
  if (ready == "1" || ready == "1.0") rules.push_back({std::string("hold")});
  for (const char* rule : {"valid-first", "gaps", "sidebands", "reset"}) rules.push_back({std::string(rule)});
  scenario.set("fabric.waive", {{rules}, scenario.name() + ":1"});
}

}  // namespace

void migrate_baseline(Scenario& scenario) {
  waive_untried_rules(scenario);
  const std::string arrivals = scenario.peek_word("traffic.arrivals");
  // A baseline spells out its defaults, so one without the key is older than the key.
  const bool of_packets = arrivals == "trace" && scenario.peek_word("traffic.format") != "flows";
  if ((arrivals == "self-similar" || of_packets) && !scenario.has("traffic.revision"))
    scenario.set("traffic.revision", {{std::int64_t{1}}, scenario.name() + ":1"});

  // Release 0.1.0 accepted these where they change nothing.
  std::vector<std::string> ignorable = {"fabric.policy", "fabric.alpha", "fabric.router_policy",
                                        "fabric.router_alpha"};
  if (arrivals == "saturated") ignorable.insert(ignorable.end(), {"traffic.destinations", "traffic.hotspot"});
  for (const std::string& key : ignorable) {
    if (!scenario.has(key)) continue;
    Scenario::Entry entry = scenario.entries().at(key);
    entry.optional = true;
    scenario.set(key, entry);
  }
}

}  // namespace switchbench::testbench
