#include "rtl/verilated_module.hpp"

#include <algorithm>

#include <dlfcn.h>

#include <switchbench/models/random.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "rtl/build_tables.hpp"

namespace switchbench::testbench::stream {
namespace {

void* load(const Build& build) {
  void* library = ::dlopen(build.library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(std::string(::dlerror()) + "; remove that folder to build the design again");
  if (build.tables) build.tables->serve(library);
  return library;
}

template <class Function>
Function* find(void* library, const char* name) {
  return reinterpret_cast<Function*>(::dlsym(library, name));
}

}  // namespace

VerilatedModule::VerilatedModule(const Build& build, std::uint64_t seed, bool muted)
    : build_(build),
      library_(load(build)),
      free_(find<void(void*)>(library_, "switchbench_free")),
      assert_(find<void(void*, bool)>(library_, "switchbench_assert")),
      pin_(find<void*(void*, unsigned)>(library_, "switchbench_pin")),
      eval_(find<const char*(void*)>(library_, "switchbench_eval")),
      // Verilator takes a seed of 0 to mean the system's.
      instance_(find<void*(int, bool)>(library_, "switchbench_make")(
          static_cast<int>(models::mix(seed) >> 34U) + 1, muted)) {}

std::vector<Bits> VerilatedModule::words(const Slice& slice) const {
  std::vector<Bits> words;
  for (std::uint32_t done = 0; done < slice.width; done += 32) {
    const std::uint32_t width = build_.pins[slice.pin].width;
    const std::size_t bytes = width <= 8 ? 1 : width <= 16 ? 2 : (width + 31) / 32 * 4;
    auto* start = static_cast<unsigned char*>(pin_(instance_, static_cast<unsigned>(slice.pin)));
    words.emplace_back(start + slice.element * bytes, slice.low + done, std::min(32U, slice.width - done));
  }
  return words;
}

}  // namespace switchbench::testbench::stream
