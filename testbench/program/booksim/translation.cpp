#include "booksim/translation.hpp"

#include <fmt/core.h>

#include "booksim/keys.hpp"
#include "booksim/tables.hpp"
#include "booksim/values.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::booksim {
namespace {

/// Names them all at once, so that the user learns in one go how far off the configuration is.
void refuse_lacking_features(const Configuration& configuration) {
  std::string complaints;
  for (const KeyRule& rule : key_rules()) {
    if (rule.use != KeyRule::Use::fixed) continue;
    const std::string value = configuration.of_first_class(rule.name);
    if (value == rule.fallback || (as_number(value) && as_number(value) == as_number(rule.fallback)))
      continue;
    const std::string cause =
        fmt::format("switchbench has no {}; {}={} converts without", rule.lacking, rule.name, rule.fallback);
    complaints += (complaints.empty() ? "" : "\n") + configuration.complaint(rule.name, cause);
  }
  if (!complaints.empty()) throw InputError(complaints);
  if (!is_among(configuration.text("sim_type"), "latency throughput"))
    configuration.reject("sim_type", "only latency or throughput can be converted");
}

std::string table_text(const std::string& name, const Table& table) {
  std::string text = "\n[" + name + "]\n";
  for (const TomlLine& line : table) {
    const std::string setting = line.key + " = " + line.value;
    if (line.comment.empty()) {
      text += setting + "\n";
    } else if (setting.find('\n') == std::string::npos) {
      text += fmt::format("{:<28}  # {}\n", setting, line.comment);
    } else {
      text += fmt::format("# {}\n{}\n", line.comment, setting);
    }
  }
  return text;
}

}  // namespace

std::string to_scenario(const Configuration& configuration) {
  refuse_lacking_features(configuration);
  const FabricTable fabric = fabric_table(configuration);
  const Table node = node_table(configuration);
  const Table traffic = traffic_table(configuration, fabric.ends);
  return fmt::format(
             "# A network of {} ends, converted from a BookSim configuration. A slot is a cycle and a cell a "
             "flit.\n"
             "# latency_cycles is BookSim's packet latency, and throughput its accepted flit rate.\n",
             fabric.ends) +
         table_text("clock", {{"cycles_per_slot", "1", ""}}) + table_text("fabric", fabric.lines) +
         table_text("node", node) + table_text("traffic", traffic);
}

}  // namespace switchbench::testbench::booksim
