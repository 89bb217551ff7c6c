#include <algorithm>

#include <fmt/core.h>
#include <toml++/toml.h>

#include <switchbench/testbench/load.hpp>

#include "files/embedded.hpp"
#include "files/text_file.hpp"
#include "files/utf8.hpp"
#include "keys/revision.hpp"
#include "toml/strict_toml.hpp"
#include "toml/value.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t max_scenario_bytes = std::size_t{64} << 20U;  // a full 1024 x 1024 matrix needs 25 MiB
constexpr int max_list_depth = 8;
constexpr std::ptrdiff_t max_key_parts = 8;

/// Throws InputError with `where` for what no key takes: dates, tables in lists, and deep nesting.
Value convert(const toml::node& node, const std::string& where, int depth = 0) {
  if (const auto* flag = node.as_boolean()) return {flag->get()};
  if (const auto* integer = node.as_integer()) return {integer->get()};
  if (const auto* number = node.as_floating_point()) return {number->get()};
  if (const auto* text = node.as_string()) return {with_stray_bytes_restored(text->get())};
  if (!node.is_array())
    throw InputError(where + ": expected a number, a word, true, false or a list of them");
  if (depth == max_list_depth)
    throw InputError(fmt::format("{}: lists nest more than {} deep", where, depth));
  Value::List list;
  for (const toml::node& item : *node.as_array()) list.push_back(convert(item, where, depth + 1));
  return {std::move(list)};
}

/// Adds `node` under `key`, or, if it is a table, what it holds. Without a `where`, the line is blamed.
void flatten(Scenario& scenario, const std::string& key, const toml::node& node,
             const std::string& where = {}) {
  const std::string place =
      where.empty() ? fmt::format("{}:{}", scenario.name(), node.source().begin.line) : where;
  if (std::count(key.begin(), key.end(), '.') >= max_key_parts) {
    throw InputError(fmt::format("{}: tables nest more than {} deep", place, max_key_parts));
  }
  if (const auto* table = node.as_table()) {
    for (const auto& [name, child] : *table) {
      flatten(scenario, canonical_key((key.empty() ? "" : key + ".") + std::string(name.str())), child,
              where);
    }
    return;
  }
  if (where.empty() && scenario.has(key))
    scenario.reject(key, "set again, in another letter case, at " + place);
  scenario.set(key, {convert(node, place + ": " + key), place});
}

/// Settled on loading, because a fabric's defaults may depend on the arrivals.
void imply_trace(Scenario& scenario) {
  const std::string key = "traffic.arrivals";
  if (!scenario.has("traffic.file") || (scenario.has(key) && !scenario.entries().at(key).optional)) return;
  scenario.set(key, {{std::string("trace")}, scenario.entries().at("traffic.file").where, true});
}

std::optional<toml::table> try_parse_value(std::string_view text) {
  try {
    toml::table table = toml::parse(as_strict_toml("value = " + std::string(text), "the command line"));
    if (table.size() == 1) return table;
  } catch (const toml::parse_error&) {  // then it is a bare word
  }
  return std::nullopt;
}

}  // namespace

Scenario parse_scenario(std::string_view text, const std::string& name,
                        const std::filesystem::path& directory) {
  Scenario scenario(name, directory);
  try {
    flatten(scenario, "", toml::parse(as_strict_toml(text, name)));
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(fmt::format("{}:{}: {}", name, line, explain_syntax(text, line, error.description())));
  }
  imply_trace(scenario);
  if (trimmed(text).substr(0, baseline_opening.size()) == baseline_opening) migrate_baseline(scenario);
  return scenario;
}

Scenario load_scenario(const std::string& file_or_name) {
  const std::filesystem::path path = file_or_name;
  std::error_code error;
  const bool exists = std::filesystem::exists(path, error);
  std::vector<std::string> names;
  for (const EmbeddedFile& built_in : built_in_scenarios()) {
    names.emplace_back(built_in.name);
    if (built_in.name != lower_case(file_or_name) || (exists && !std::filesystem::is_directory(path)))
      continue;
    Scenario scenario = parse_scenario(built_in.text, names.back(), {});
    // The user wrote none of these keys, so one that an override makes pointless is no mistake.
    for (auto [key, entry] : std::map(scenario.entries())) {
      entry.optional = true;
      scenario.set(key, entry);
    }
    return scenario;
  }
  if (!exists && !path.has_parent_path() && !path.has_extension()) {
    throw InputError(fmt::format("{}: no such file or built-in scenario (`switchbench list` names them){}",
                                 file_or_name, did_you_mean(file_or_name, names)));
  }
  return parse_scenario(read_text_file(path, max_scenario_bytes), file_or_name, path.parent_path());
}

Value parse_value(std::string_view text) {
  text = trimmed(text);
  const std::optional<toml::table> table = try_parse_value(text);
  if (table && !table->get("value")->is_date()) return convert(*table->get("value"), std::string(text));
  // The shell takes the quotes off ["a","b"], and TOML has no number like .5.
  if (text.size() > 1 && text.front() == '.' &&
      text.find_first_not_of("0123456789", 1) == std::string_view::npos) {
    return parse_value("0" + std::string(text));
  }
  if (text.size() < 2 || text.front() != '[' || text.back() != ']' ||
      text.find('[', 1) != std::string_view::npos) {
    return {std::string(text)};
  }
  Value::List list;
  for (std::size_t start = 1; start < text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size() - 1);
    list.push_back(parse_value(text.substr(start, end - start)));
    start = end + 1;
  }
  return {list};
}

void apply_override(Scenario& scenario, const std::string& assignment, const std::string& option) {
  const std::string where = option + " " + assignment.substr(0, 80);
  const std::size_t equals = assignment.find('=');
  const std::string key = canonical_key(trimmed(assignment.substr(0, equals)));
  if (equals == std::string::npos || key.empty()) {
    throw InputError(where + ": expected KEY=VALUE, such as traffic.load=0.9");
  }
  const std::string text(trimmed(assignment.substr(equals + 1)));
  if (text.empty()) {
    std::vector<std::string> names;
    for (const auto& [name, entry] : scenario.entries()) {
      if (name == key || name.rfind(key + ".", 0) == 0) names.push_back(name);
    }
    if (names.empty()) throw InputError(fmt::format("{}: the scenario has no {} to remove", where, key));
    for (const std::string& name : names) scenario.erase(name);
    return imply_trace(scenario);
  }
  const std::optional<toml::table> table = try_parse_value(text);
  if (table && table->get("value")->is_table()) {
    flatten(scenario, key, *table->get("value"), where);
  } else {
    scenario.set(key, {parse_value(text), where});
  }
  imply_trace(scenario);
}

}  // namespace switchbench::testbench
