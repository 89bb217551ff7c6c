#include <algorithm>
#include <csignal>
#include <cstdio>

#include <fmt/core.h>

#include <switchbench/testbench/command_line.hpp>

#include "commands/parser.hpp"
#include "run/catalog.hpp"
#include "scoreboard/result.hpp"

namespace switchbench::testbench {
namespace {

/// SystemC prints its warnings to standard output, where they would break `--json -`.
void report_to_standard_error(const sc_core::sc_report& report, const sc_core::sc_actions& actions) {
  if ((actions & sc_core::SC_DISPLAY) != 0) fmt::print(stderr, "{}\n", report.what());
  sc_core::sc_report_handler::default_handler(report, actions & ~sc_core::sc_actions{sc_core::SC_DISPLAY});
}

std::string version_text() {
  const std::string verilator = rtl::verilator_version();
  return fmt::format("switchbench {}\nSystemC {}\nVerilator {}", SWITCHBENCH_VERSION, sc_core::sc_release(),
                     verilator.empty() ? "none: built without RTL" : verilator);
}

}  // namespace

int run_command_line(int argc, const char* const* argv, const std::vector<FabricKind>& own_kinds) {
  // A reader that closes the pipe early, as `head` does, must not cost the run its files.
  std::signal(SIGPIPE, SIG_IGN);
  sc_core::sc_report_handler::set_handler(report_to_standard_error);
  std::vector<FabricKind> kinds = own_kinds;
  for (const FabricKind& built_in : built_in_kinds()) {
    const auto replaces = [&](const FabricKind& own) { return own.name == built_in.name; };
    if (std::none_of(own_kinds.begin(), own_kinds.end(), replaces)) kinds.push_back(built_in);
  }
  try {
    return dispatch(argc, argv, kinds, version_text());
  } catch (const InputError& error) {
    fmt::print(stderr, "switchbench: {}\n", error.what());
    return exit_bad_input;
  } catch (const std::exception& error) {
    fmt::print(stderr, "switchbench: internal error: {}\n", error.what());
    return exit_fail;
  }
}

}  // namespace switchbench::testbench
