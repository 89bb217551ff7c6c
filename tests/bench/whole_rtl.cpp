#include "bench/whole_rtl.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::bench {

void print_whole_rtl(const Options& options, const Workspace& workspace) {
  const std::string root = SWITCHBENCH_SOURCE;
  const std::string main =
      workspace.write("loop.cpp", "#include \"" + root + "/tests/bench/plain_loop.inc\"\n");
  static_cast<void>(
      workspace.run({"verilator", "--cc", "--exe", "--build", "-O3", "-MAKEFLAGS", "OPT_FAST=-O2", "--Mdir",
                     workspace.path("loop"), "-y", root + "/rtl/sv", root + "/rtl/sv/axis_crossbar.sv", main},
                    {0}));
  const auto rate = [&](const auto& command) {
    constexpr int few = 1000;
    constexpr int many = 1'001'000;
    double brief = 1e9;
    double whole = 1e9;
    for (int round = 0; round <= options.repeats; ++round) {
      brief = std::min(brief, workspace.run(command(std::to_string(few)), {0, 3}).cpu);
      whole = std::min(whole, workspace.run(command(std::to_string(many)), {0, 3}).cpu);
    }
    return (many - few) / (whole - brief) / 1e6;
  };
  using Command = std::vector<std::string>;
  const double plain = rate([&](const std::string& cycles) {
    return Command{workspace.path("loop/Vaxis_crossbar"), cycles};
  });
  const double ours = rate([&](const std::string& cycles) {
    return Command{options.program, "run",   "rtl-crossbar",       "--set",
                   "run.warmup=0",  "--set", "run.slots=" + cycles};
  });
  fmt::print(
      "\n`rtl-crossbar` runs {:.3g} million cycles a CPU-second, which is {:.2f} of a plain Verilator "
      "loop's.\n",
      ours, ours / plain);
}

}  // namespace switchbench::bench
