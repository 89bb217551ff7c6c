#include "keys/revision.hpp"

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

void migrate_baseline(Scenario& scenario) {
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
