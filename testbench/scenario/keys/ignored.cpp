#include "keys/ignored.hpp"

#include <fmt/core.h>

namespace switchbench::testbench {

void refuse_as_ignored(Scenario& scenario, const std::string& key, const std::string& why) {
  const Scenario::Entry& entry = scenario.entries().at(key);
  if (!entry.optional) throw UnusedKey(fmt::format("{}: {}: {}", entry.where, key, why), key);
  scenario.erase(key);
}

}  // namespace switchbench::testbench
