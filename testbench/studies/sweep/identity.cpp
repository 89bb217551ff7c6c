#include "sweep/identity.hpp"

#include <fstream>
#include <functional>

#include <fmt/core.h>

#include "files/digest.hpp"
#include "toml/words.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {
namespace {

std::string hash_of_file(const std::string& path) {
  const std::optional<std::string> digest = digest_of_file(path);
  if (!digest) throw InputError(path + ": a sweep needs a regular file here that it can read");
  return *digest;
}

std::string hash_of_traces(const Value& files) {
  if (const auto* name = std::get_if<std::string>(&files.data))
    return name->empty() ? "" : hash_of_file(*name);
  std::string hashes;
  for (const Value& file : std::get<Value::List>(files.data)) hashes += hash_of_traces(file);
  return hashes;
}

}  // namespace

std::string identify(const Plan& plan, bool theory_only) {
  const Settings& settings = plan.scenario.resolved();
  const auto files = settings.find("traffic.file");
  std::string contents = files == settings.end() ? "" : hash_of_traces(files->second);
  for (const char* key : distribution_keys) {
    if (plan.scenario.peek_word(key).rfind('/', 0) == 0) contents += hash_of_traces(settings.at(key));
  }
  return digest_of(fmt::format("{} {} {} {} {}\n{}", SWITCHBENCH_VERSION, plan.design->version(),
                               hash_of_file("/proc/self/exe"), theory_only, contents, to_toml(settings)));
}

}  // namespace switchbench::testbench
