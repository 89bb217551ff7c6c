#include "rtl/build_tables.hpp"

#include <algorithm>

#include <dlfcn.h>

#include "files/digest.hpp"
#include "rtl/verilated_module.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::stream {

void Tables::serve(void* library) {
  using Find = const char* (*)(void*, const char*);
  reinterpret_cast<void (*)(Find, void*)>(::dlsym(library, "switchbench_seek"))(
      [](void* self, const char* name) { return static_cast<Tables*>(self)->find(name); }, this);
}

void Tables::survey(const Build& build) {
  for (const std::string& name : build.table_names) find(name.c_str());
  VerilatedModule module(build, 1, true);
  const char* error = module.eval();
  // The run reports any other error.
  if (error == nullptr || std::string_view(error).find("$readmem file not found") == std::string_view::npos)
    return;
  Arguments places;
  for (const std::string& folder : folders_) {
    if (std::count(places.begin(), places.end(), folder) == 0) places.push_back(folder);
  }
  places.emplace_back("the working folder");
  throw std::runtime_error(std::string(error) + " in " + alternatives(places) +
                           "; add its folder to fabric.table_dirs");
}

bool Tables::has_found_in(const std::string& folder) const {
  return std::any_of(paths_.begin(), paths_.end(), [&](const auto& table) {
    return table.first != table.second && std::filesystem::path(folder) / table.first == table.second;
  });
}

std::string Tables::digest() const {
  std::string all;
  for (const auto& [name, path] : paths_) all += name + digest_of_file(path).value_or("gone");
  return digest_of(all);
}

const char* Tables::find(const char* name) {
  const auto [table, is_new] = paths_.try_emplace(name, name);
  for (auto folder = folders_.begin(); is_new && folder != folders_.end(); ++folder) {
    const std::filesystem::path path = std::filesystem::path(*folder) / name;
    std::error_code error;
    if (std::filesystem::is_regular_file(path, error)) return (table->second = path).c_str();
  }
  return table->second.c_str();
}

}  // namespace switchbench::testbench::stream
