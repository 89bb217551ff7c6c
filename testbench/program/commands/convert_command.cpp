#include "booksim/translation.hpp"
#include "commands/common.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

int do_convert(const Invocation& invocation) {
  const booksim::Configuration configuration(*invocation.one("FILE"), invocation.all("SETTING"));
  show(invocation, booksim::to_scenario(configuration));
  return exit_pass;
}

}  // namespace

Command convert_command() {
  return {75,
          "convert",
          "Print the scenario for a BookSim configuration",
          {"convert mesh.cfg > mesh.toml", "convert mesh.cfg injection_rate=0.05 num_vcs=2"},
          {{"FILE", "", "A configuration of BookSim 2", Option::Count::required},
           {"SETTING", "", "name=value, which overrides the file as on BookSim's command line",
            Option::Count::any}},
          do_convert};
}

}  // namespace switchbench::testbench
