#include "commands/conduct.hpp"

namespace switchbench::testbench {
namespace {

int do_study(const Invocation& invocation) {
  const std::string name = *invocation.one("STUDY");
  return conduct(load_study(name), invocation, {"study", name});
}

}  // namespace

Command study_command() {
  return {55,
          "study",
          "Redraw a paper's figures, or run a file of your own sweeps",
          {"study copy-network-paper --out figures", "study crossbar-paper --theory --out figures"},
          with_sweep_options(
              {{"STUDY", "", "A TOML file, or the name of a built-in study", Option::Count::required}}),
          do_study};
}

}  // namespace switchbench::testbench
