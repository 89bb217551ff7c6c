#include "sweep/study.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include <switchbench/testbench/load.hpp>
#include <switchbench/tlm/units.hpp>

#include "files/utf8.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

bool starts_with(const std::string& text, const std::string& prefix) { return text.rfind(prefix, 0) == 0; }

/// A study is written as a scenario with some more tables, so the same reader serves.
Scenario read_file(const std::string& file_or_name) {
  const std::filesystem::path path = file_or_name;
  std::error_code error;
  if (std::filesystem::is_regular_file(path, error) || path.has_parent_path() || path.has_extension())
    return load_scenario(file_or_name);
  std::vector<std::string> names;
  for (const EmbeddedFile& built_in : built_in_studies()) {
    names.emplace_back(built_in.name);
    if (built_in.name == lower_case(file_or_name)) return parse_scenario(built_in.text, names.back(), {});
  }
  throw InputError(fmt::format("{}: no such file or built-in study (`switchbench list` names them){}",
                               file_or_name, did_you_mean(file_or_name, names)));
}

/// The NAME of each [`prefix`NAME], in the file's order.
std::vector<std::string> table_names(const Scenario& file, const std::string& prefix) {
  std::multimap<long, std::string> by_line;
  for (const auto& [key, entry] : file.entries()) {
    const std::size_t dot = key.find('.', prefix.size());
    if (!starts_with(key, prefix) || dot == std::string::npos) continue;
    by_line.emplace(std::strtol(entry.where.c_str() + entry.where.rfind(':') + 1, nullptr, 10),
                    key.substr(prefix.size(), dot - prefix.size()));
  }
  std::vector<std::string> names;
  for (const auto& [line, name] : by_line) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

/// A string or a list of them; none if the key is left out.
std::vector<std::string> texts(Scenario& file, const std::string& key) {
  if (!file.has(key)) return {};
  const Value& value = file.value(key);
  std::vector<std::string> result;
  for (const Value& item : file.is_list(key) ? std::get<Value::List>(value.data) : Value::List{value}) {
    const auto* text = std::get_if<std::string>(&item.data);
    if (text == nullptr) file.reject(key, "expected text in quotes");
    if (!is_utf8(*text))
      file.reject(key,
                  "the text is not in the UTF-8 encoding, but in a code page such as Windows-1252; save the "
                  "file as UTF-8");
    result.push_back(*text);
  }
  return result;
}

std::string text(Scenario& file, const std::string& key, const std::string& fallback) {
  if (file.is_list(key)) file.reject(key, "expected text in quotes, not a list");
  return file.has(key) ? texts(file, key).front() : fallback;
}

Sweep read_sweep(Scenario& file, const std::string& name) {
  const std::string prefix = "sweep." + name + ".";
  Sweep sweep{name, text(file, prefix + "title", name), {}, {}, file.flag(prefix + "theory", false), {}};
  for (const std::string& axis : texts(file, prefix + "vary")) {
    sweep.axes.push_back(parse_axis(axis, file.entries().at(prefix + "vary").where + ": vary"));
  }
  Scenario scenario(file.name(), file.directory());
  for (const auto& [key, entry] : file.entries()) {
    const bool own_table = starts_with(key, "sweep.") || starts_with(key, "figure.");
    if (!own_table && file.resolved().count(key) == 0) scenario.set(key, entry);
  }
  for (const auto& [key, entry] : file.entries()) {
    if (!starts_with(key, prefix) || file.resolved().count(key) != 0) continue;
    scenario.set(key.substr(prefix.size()), entry);
    file.value(key);
  }
  sweep.scenarios.push_back(std::move(scenario));
  return sweep;
}

Figure read_figure(Scenario& file, const std::string& prefix, const Sweep& sweep) {
  std::vector<std::string> keys;
  for (const Axis& axis : sweep.axes) keys.push_back(axis.key);
  keys.emplace_back("port");
  Figure figure;
  figure.x = file.choice(prefix + "x", keys);
  figure.y = lower_case(text(file, prefix + "y", "delay"));
  figure.title = text(file, prefix + "title", figure.y + " against " + figure.x);
  if (file.has(prefix + "log")) figure.log = file.flag(prefix + "log", false);
  if (file.has(prefix + "port")) figure.port = file.integer(prefix + "port", {0, max_ends - 1});
  for (const std::string& condition : texts(file, prefix + "where")) {
    const Axis wanted = parse_axis(condition, file.entries().at(prefix + "where").where + ": where");
    const bool exists = std::any_of(sweep.axes.begin(), sweep.axes.end(), [&](const Axis& axis) {
      return axis.key == wanted.key &&
             std::count(axis.values.begin(), axis.values.end(), wanted.values[0]) != 0;
    });
    if (!exists || wanted.values.size() != 1)
      file.reject(prefix + "where", condition + " is not one of the values that the sweep varies");
    figure.where.emplace_back(wanted.key, wanted.values[0]);
  }
  return figure;
}

}  // namespace

Study load_study(const std::string& file_or_name) {
  Scenario file = read_file(file_or_name);
  Study study{text(file, "title", file_or_name), text(file, "summary", ""), {}};
  const std::vector<std::string> names = table_names(file, "sweep.");
  if (names.empty()) throw InputError(file_or_name + ": a study needs at least one [sweep.NAME] table");
  for (const std::string& name : names) study.sweeps.push_back(read_sweep(file, name));
  for (const std::string& name : table_names(file, "figure.")) {
    const std::string prefix = "figure." + name + ".";
    const auto owner = std::find(names.begin(), names.end(), file.choice(prefix + "sweep", names));
    Sweep& sweep = study.sweeps[static_cast<std::size_t>(owner - names.begin())];
    sweep.figures.push_back(read_figure(file, prefix, sweep));
  }
  for (const auto& [key, entry] : file.entries()) {
    if (file.resolved().count(key) != 0) continue;
    if (starts_with(key, "sweep.")) file.reject(key, "a sweep's keys belong in a [sweep.NAME] table");
    if (starts_with(key, "figure."))
      file.reject(key, "a [figure.NAME] table takes sweep, title, x, y, log, port and where");
  }
  return study;
}

}  // namespace switchbench::testbench
