#include "rtl/toolchain.hpp"

#include <algorithm>
#include <fstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "files/digest.hpp"
#include "files/embedded.hpp"
#include "files/output_file.hpp"
#include "rtl/build_manifest.hpp"
#include "rtl/build_tools.hpp"

namespace switchbench::testbench::stream {

// What the cache keeps. A field's type is recursive, so these two are declared ahead.
inline void to_json(nlohmann::json& json, const PackedType& type);
inline void from_json(const nlohmann::json& json, PackedType& type);
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PackedType::Range, left, right)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PackedType::Field, name, low, type)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PackedType, width, ranges, fields)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Pin, name, direction, width, elements, type)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Verilated, pins, reads_files, table_names)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Manifest, verilator, read, absent)

namespace {

namespace fs = std::filesystem;

/// Part of every key. Change it with what the cache keeps, or with how a recipe is built.
constexpr std::string_view cache_format = "2";

fs::path cache_folder() {
  fs::path folder = environment("SWITCHBENCH_CACHE");
  if (folder.empty() && !environment("XDG_CACHE_HOME").empty())
    folder = environment("XDG_CACHE_HOME") + "/switchbench";
  if (folder.empty() && !environment("HOME").empty()) folder = environment("HOME") + "/.cache/switchbench";
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (folder.empty() || ::access(folder.c_str(), W_OK) != 0)
    throw std::runtime_error("cannot keep builds in '" + folder.string() +
                             "'; set SWITCHBENCH_CACHE to a folder that you can write");
  return fs::absolute(folder);
}

/// Our modules and the C++ that goes round a design, as files.
fs::path unpack_support(const fs::path& cache) {
  std::string all;
  for (const auto& files : {rtl_modules(), rtl_glue()}) {
    for (const EmbeddedFile& file : files) all += file.text;
  }
  fs::path folder = cache / ("support-" + digest_of(all));
  fs::create_directories(folder);
  for (const auto& [files, ending] : {std::pair(rtl_modules(), ".sv"), std::pair(rtl_glue(), ".cpp")}) {
    for (const EmbeddedFile& file : files) {
      const fs::path path = folder / (std::string(file.name) + ending);
      if (!fs::exists(path)) write_file(path, std::string(file.text));
    }
  }
  return folder;
}

/// Nothing if the file is missing or damaged.
template <class Kept>
std::optional<Kept> recall(const fs::path& file) {
  try {
    return nlohmann::json::parse(std::ifstream(file)).get<Kept>();
  } catch (const nlohmann::json::exception&) {
    return {};
  }
}

std::string key_of(const Recipe& recipe) {
  Arguments words = {std::string(cache_format), recipe.top};
  for (const Arguments& part : {recipe.arguments, recipe.sources})
    words.insert(words.end(), part.begin(), part.end());
  for (const auto& [name, value] : recipe.parameters) words.insert(words.end(), {name, value});
  for (const auto& [port, values] : recipe.interfaces) {
    for (const auto& [name, value] : values) words.insert(words.end(), {port, name, value});
  }
  return shell_line(words);
}

}  // namespace

// The cache has a manifest for each recipe, and a folder for each state of the files in it.
Build build_design(Recipe recipe) {
  const std::string& version = verilator_version();
  const fs::path cache = cache_folder();
  const fs::path support = unpack_support(cache);
  recipe.arguments.insert(recipe.arguments.end(), {"-y", support});
  if (recipe.sources.empty()) {
    recipe.sources = {support / (recipe.top + ".sv")};
    if (!fs::exists(recipe.sources[0]))
      throw std::runtime_error("this key is required: the files of " + recipe.top);
  }

  const std::string key = key_of(recipe);
  const std::string stem = cache / (recipe.top + "-" + digest_of(key));
  const FileLock lock(stem + ".lock");
  Build build;
  std::optional<Verilated> design;
  const auto look_up = [&](const Manifest& manifest) {
    build.verilator = manifest.verilator;
    build.digest = digest_of(key + manifest.digest());
    build.library = cache / (recipe.top + "-" + build.digest) / "design.so";
    if (fs::exists(build.library)) design = recall<Verilated>(build.library.parent_path() / "design.json");
  };
  // A cluster's nodes may have the cache but no Verilator.
  const std::optional<Manifest> last = recall<Manifest>(stem + ".json");
  if (last && (version.empty() || version == last->verilator) && !last->is_shadowed()) look_up(*last);
  if (!design) {
    if (version.empty()) {
      throw std::runtime_error(
          std::string(last ? "the design's files have changed since it was built. " : "") +
          "RTL needs Verilator 5 on the PATH, and a C++ compiler");
    }
    const fs::path work = stem + ".work";
    fs::remove_all(work);
    fs::create_directories(work);
    const Verilated fresh = verilate(recipe, work);
    const Manifest manifest = Manifest::of_run(work, SearchPath(recipe.arguments), version);
    look_up(manifest);
    if (!design) {
      fmt::print(stderr, "switchbench: compiling {}\n", recipe.top);
      compile(fresh, work, support);
      fs::create_directories(build.library.parent_path());
      fs::rename(work / "design.so", build.library);
      write_file(build.library.parent_path() / "design.json", nlohmann::json(fresh).dump());
      design = fresh;
    }
    write_file(stem + ".json", nlohmann::json(manifest).dump());
    fs::remove_all(work);
  }
  build.pins = design->pins;
  build.reads_files = design->reads_files;
  build.table_names = design->table_names;
  build.optimises_dataflow = std::count(recipe.arguments.begin(), recipe.arguments.end(), "-fno-dfg") == 0;
  return build;
}

}  // namespace switchbench::testbench::stream
