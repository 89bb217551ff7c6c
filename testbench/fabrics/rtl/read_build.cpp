#include "rtl/read_build.hpp"

#include <algorithm>
#include <cmath>
#include <regex>

#include <fmt/format.h>

#include "files/digest.hpp"
#include "rtl/build_tables.hpp"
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

/// Reads a list of paths, and makes them absolute in the scenario so that a sweep's jobs and a baseline find
/// them.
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

/// Verilog takes an unsized number to have 32 bits, and Verilator silently truncates a longer one.
std::string verilog_number(std::int64_t number) {
  if (number == static_cast<std::int32_t>(number)) return std::to_string(number);
  return fmt::format("64'sh{:x}", static_cast<std::uint64_t>(number));
}

/// Gives a size to a long number that came as a string. Verilator reads one as C does, 0x and all.
std::string sized(const std::string& text) {
  static const std::regex long_hex(R"((?:0[xX]|'[hH])((?:[\da-fA-F]_*){9,}))");
  static const std::regex whole(R"([-+]?(\d[\d_]*|0[xX][\da-fA-F_]+))");
  std::smatch match;
  if (std::regex_match(text, match, long_hex))
    return fmt::format("{}'h{}", 4 * (match.length(1) - std::count(text.begin(), text.end(), '_')),
                       match.str(1));
  if (!std::regex_match(text, whole)) return text;
  std::string digits = text;
  digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
  errno = 0;
  const std::int64_t number = std::strtoll(digits.c_str(), nullptr, 0);
  if (errno == 0) return verilog_number(number);
  const std::size_t sign = digits.find_first_not_of("+-");
  return fmt::format("{}{}'sd{}", digits[0] == '-' ? "-" : "", 4 * digits.size(), digits.substr(sign));
}

/// Nothing if Verilog has no such value.
std::optional<std::string> verilog_text(const Value& value, const models::FabricConfig& config) {
  if (const auto* flag = std::get_if<bool>(&value.data)) return *flag ? "1" : "0";
  if (const auto* number = std::get_if<std::int64_t>(&value.data)) return verilog_number(*number);
  if (const auto* real = std::get_if<double>(&value.data))
    return std::isfinite(*real) ? std::optional(sized(to_toml(value))) : std::nullopt;
  if (const auto* word = std::get_if<std::string>(&value.data)) {
    if (word->find('\n') != std::string::npos) return {};
    const std::string text =
        std::regex_replace(*word, std::regex(R"(\{inputs\})"), std::to_string(config.inputs));
    return std::regex_replace(text, std::regex(R"(\{outputs\})"), std::to_string(config.outputs));
  }
  Arguments items;
  for (const Value& item : std::get<Value::List>(value.data)) {
    const std::optional<std::string> text = verilog_text(item, config);
    if (!text) return {};
    items.push_back(*text);
  }
  return fmt::format("'{{{}}}", fmt::join(items, ", "));
}

/// The keys of the table, without its name. Each is `parts` names, with dots between.
Recipe::Values read_values(Scenario& scenario, const std::string& table, int parts,
                           const models::FabricConfig& config) {
  const std::regex names(fmt::format(R"(\w+(\.\w+){{{}}})", parts - 1));
  Recipe::Values values;
  for (const auto& entry : scenario.entries()) {
    const std::string& key = entry.first;
    if (key.rfind(table, 0) != 0) continue;
    const std::optional<std::string> text = verilog_text(scenario.value(key), config);
    if (!std::regex_match(key.substr(table.size()), names) || !text)
      scenario.reject(
          key, "expected a Verilog name, and for it a number, a string of one line or a list of those");
    values[key.substr(table.size())] = *text;
  }
  return values;
}

Recipe read_recipe(Scenario& scenario, const Arguments& include_dirs, const models::FabricConfig& config) {
  static_cast<void>(scenario.value("fabric.top"));
  const Arguments top = read_words(scenario, "fabric.top");
  if (top.size() != 1 || !std::regex_match(top[0], std::regex(R"(\w+)")))
    scenario.reject("fabric.top", "expected the name of a module");
  Recipe recipe{top[0],
                read_paths(scenario, "fabric.sources", false),
                read_words(scenario, "fabric.verilator_args"),
                {},
                {}};
  for (const std::string& folder : include_dirs)
    recipe.arguments.insert(recipe.arguments.end(), {"-y", folder});
  for (const auto& [name, text] : read_values(scenario, "fabric.defines.", 1, config))
    recipe.arguments.push_back(fmt::format("-D{}={}", name, text));
  for (const auto& [name, text] : read_values(scenario, "fabric.parameters.", 1, config))
    recipe.parameters[name] = sized(text);
  for (const auto& [name, text] : read_values(scenario, "fabric.interfaces.", 2, config))
    recipe.interfaces[name.substr(0, name.find('.'))][name.substr(name.find('.') + 1)] = sized(text);
  return recipe;
}

/// Lets the design find the files that it reads, and adds their contents to its digest.
void add_tables(Scenario& scenario, const Arguments& sources, const Arguments& include_dirs, Build& build) {
  const std::string key = "fabric.table_dirs";
  const std::string home = (fs::current_path() / scenario.directory() / "").lexically_normal();
  Arguments folders = scenario.has(key) ? read_paths(scenario, key, true) : Arguments{home};
  for (const std::string& source : sources) folders.push_back(fs::path(source).parent_path());
  folders.insert(folders.end(), include_dirs.begin(), include_dirs.end());
  for (std::string& folder : folders) folder = fs::path(folder) / "";
  build.tables = std::make_shared<Tables>(folders);
  build.tables->survey(build);
  build.digest = digest_of(build.digest + build.tables->digest());
  // Record the folder, since a baseline and a sweep's jobs read this scenario from other folders.
  if (!scenario.has(key) && build.tables->has_found_in(home)) {
    scenario.set(key, {{home}, scenario.name()});
    static_cast<void>(scenario.value(key));
  }
}

/// The key that a build's error names, or else that of the sources.
std::string key_at_fault(const Scenario& scenario, const std::string& error) {
  std::smatch match;
  const bool names_key = std::regex_search(error, match, std::regex(R"((fabric\.[\w.]+):)"));
  return names_key && scenario.has(match[1]) ? match.str(1) : "fabric.sources";
}

}  // namespace

std::vector<Key> build_keys() {
  return {{"fabric.top", "the top module; required"},
          {"fabric.sources",
           "its files, packages first, relative to the scenario; they are compiled and run; required", true},
          {"fabric.include_dirs", "folders searched for modules, interfaces and included files", true},
          {"fabric.table_dirs",
           "folders searched first for the files that $readmemh reads; default the scenario's", true},
          {"fabric.parameters.NAME",
           "a value or a type for the top module; \"{inputs}\" and \"{outputs}\" stand for the ports"},
          {"fabric.interfaces.PORT.NAME", "a parameter of that port's interface, or its `modport`"},
          {"fabric.defines.NAME", "a macro"},
          {"fabric.verilator_args", "passed to Verilator as they are, one string for each argument"}};
}

Build read_build(Scenario& scenario, const models::FabricConfig& config) {
  const Arguments include_dirs = read_paths(scenario, "fabric.include_dirs", true);
  const Recipe recipe = read_recipe(scenario, include_dirs, config);
  try {
    Build build = build_design(recipe);
    if (build.reads_files) add_tables(scenario, recipe.sources, include_dirs, build);
    return build;
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    const std::string cause = error.what();
    const std::string key = key_at_fault(scenario, cause);
    scenario.reject(key, cause.rfind(key + ": ", 0) == 0 ? cause.substr(key.size() + 2) : cause);
  }
}

}  // namespace switchbench::testbench::stream
