#include "sweep/identity.hpp"

#include <fstream>
#include <functional>

#include <fmt/core.h>

#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

namespace fs = std::filesystem;

/// The standard library's hash differs between builds, but then so does every id.
std::string hash_of(std::string_view bytes) {
  return fmt::format("{:0{}x}", std::hash<std::string_view>{}(bytes), id_digits);
}

const std::string& hash_of_file(const fs::path& path) {
  static std::map<std::pair<fs::path, fs::file_time_type>, std::string> known;
  std::error_code error;
  const std::pair version(path, fs::last_write_time(path, error));
  if (const auto found = known.find(version); found != known.end()) return found->second;
  std::ifstream file;
  if (fs::is_regular_file(path, error)) file.open(path, std::ios::binary);
  std::string hash;
  std::string block(std::size_t{1} << 20U, '\0');
  while (file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    hash = hash_of(hash + hash_of({block.data(), static_cast<std::size_t>(file.gcount())}));
  }
  if (!file.is_open() || file.bad())
    throw InputError(path.string() + ": a sweep needs a regular file here that it can read");
  return known[version] = hash;
}

std::string hash_of_traces(const Value& files) {
  if (const auto* name = std::get_if<std::string>(&files.data))
    return name->empty() ? "" : hash_of_file(*name);
  std::string hashes;
  for (const Value& file : std::get<Value::List>(files.data)) hashes += hash_of_traces(file);
  return hashes;
}

}  // namespace

std::string identify(const Scenario& scenario, bool theory_only) {
  const Settings& settings = scenario.resolved();
  const auto files = settings.find("traffic.file");
  return hash_of(fmt::format("{} {} {} {}\n{}", SWITCHBENCH_VERSION, hash_of_file("/proc/self/exe"),
                             theory_only, files == settings.end() ? "" : hash_of_traces(files->second),
                             to_toml(settings)));
}

}  // namespace switchbench::testbench
