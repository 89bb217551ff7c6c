#include "rtl/read_build.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "toml/words.hpp"
#include "traffic/read_traffic.hpp"

namespace switchbench::testbench::stream {
namespace {

namespace fs = std::filesystem;

/// A string or a list of them.
Arguments read_words(Scenario& scenario, const std::string& key) {
  if (!scenario.has(key)) return {};
  const Value& value = scenario.value(key);
  Arguments words;
  for (const Value& item : scenario.is_list(key) ? std::get<Value::List>(value.data) : Value::List{value}) {
    const auto* word = std::get_if<std::string>(&item.data);
    if (word == nullptr || word->empty() || word->find('\n') != std::string::npos)
      scenario.reject(key, "expected a list of strings, each of one line");
    words.push_back(*word);
  }
  return words;
}

/// Leaves them absolute in the scenario, so that a sweep's jobs and a baseline find them.
Arguments read_paths(Scenario& scenario, const std::string& key, bool folders) {
  if (read_words(scenario, key).empty()) return {};
  Scenario::Entry entry = scenario.entries().at(key);
  Value::List absolute;
  for (const std::string& file : files_named(scenario, key)) {
    const std::string path = fs::absolute(file).lexically_normal();
    std::error_code error;
    if (folders ? !fs::is_directory(path, error) : !fs::is_regular_file(path, error))
      scenario.reject(key, fmt::format("there is no {} {}", folders ? "folder" : "file", path));
    absolute.push_back({path});
  }
  entry.value = scenario.is_list(key) ? Value{absolute} : absolute[0];
  scenario.set(key, entry);
  return read_words(scenario, key);
}

bool is_identifier(const std::string& name) {
  const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  return !name.empty() && std::all_of(name.begin(), name.end(), is_letter);
}

/// Adds `option`NAME=VALUE for each key of the table.
void add_table(Scenario& scenario, const std::string& table, const char* option,
               const models::FabricConfig& config, Arguments& arguments) {
  for (const auto& entry : scenario.entries()) {
    const std::string& key = entry.first;
    if (key.rfind(table, 0) != 0) continue;
    const Value& value = scenario.value(key);
    const auto* word = std::get_if<std::string>(&value.data);
    const auto* flag = std::get_if<bool>(&value.data);
    std::string text = word != nullptr   ? *word
                       : flag != nullptr ? std::to_string(static_cast<int>(*flag))
                                         : to_toml(value);
    if (!is_identifier(key.substr(table.size())) || scenario.is_list(key) ||
        text.find('\n') != std::string::npos)
      scenario.reject(key, "expected a Verilog name, and for it a number or a string of one line");
    if (text == "{inputs}" || text == "{outputs}")
      text = std::to_string(text == "{inputs}" ? config.inputs : config.outputs);
    arguments.push_back(option + key.substr(table.size()) + "=" + text);
  }
}

}  // namespace

std::vector<Key> build_keys() {
  return {{"fabric.top", "the top module"},
          {"fabric.sources", "its files, relative to the scenario; they are compiled and run"},
          {"fabric.include_dirs", "searched for modules and included files"},
          {"fabric.parameters.NAME",
           "a parameter of the top module; \"{inputs}\" and \"{outputs}\" stand for the ports"},
          {"fabric.defines.NAME", "a macro"},
          {"fabric.verilator_args", "passed to Verilator as they are"}};
}

Build read_build(Scenario& scenario, const models::FabricConfig& config) {
  static_cast<void>(scenario.value("fabric.top"));
  const Arguments top = read_words(scenario, "fabric.top");
  if (top.size() != 1 || !is_identifier(top[0]))
    scenario.reject("fabric.top", "expected the name of a module");
  const Arguments sources = read_paths(scenario, "fabric.sources", false);
  Arguments arguments = read_words(scenario, "fabric.verilator_args");
  for (const std::string& folder : read_paths(scenario, "fabric.include_dirs", true))
    arguments.insert(arguments.end(), {"-y", folder});
  add_table(scenario, "fabric.parameters.", "-G", config, arguments);
  add_table(scenario, "fabric.defines.", "-D", config, arguments);

  try {
    return build_design(top[0], sources, arguments);
  } catch (const std::runtime_error& error) {
    scenario.reject("fabric.sources", error.what());
  }
}

}  // namespace switchbench::testbench::stream
