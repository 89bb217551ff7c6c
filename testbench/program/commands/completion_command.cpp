#include <fmt/format.h>

#include "commands/common.hpp"
#include "files/embedded.hpp"
#include "plan/keys.hpp"
#include "scoreboard/exit_status.hpp"
#include "sweep/study.hpp"

namespace switchbench::testbench {
namespace {

std::string names_of(const std::vector<EmbeddedFile>& files) {
  std::string names;
  for (const EmbeddedFile& file : files) names += std::string(file.name) + " ";
  return names;
}

std::string bash_completion(const std::vector<FabricKind>& kinds) {
  std::string keys;
  for (const Key& key : common_keys()) keys += key.name + "= ";
  for (const FabricKind& kind : kinds) {
    for (const Key& key : kind.keys) keys += key.name + "= ";
  }
  std::string names;
  std::string cases;
  for (const Command& command : commands_in_order()) {
    std::string words = "--help ";
    for (const Option& option : command.options) {
      if (option.name.front() == '-') words += option.name + " ";
      if (option.name == "SCENARIO" || option.name == "NAME") words += names_of(built_in_scenarios());
      if (option.name == "STUDY" || option.name == "NAME") words += names_of(built_in_studies());
    }
    names += command.name + " ";
    cases += fmt::format("    {}) words='{}' ;;\n", command.name, words);
  }
  return fmt::format(
      R"bash(# Bash completion for switchbench. File names are offered where none of these words fits.
_switchbench() {{
  local words=
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then words='{}--help --version'; fi
  if [[ $3 == --set || $3 == --vary ]]; then
    words='{}'
    compopt -o nospace 2>/dev/null
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _switchbench switchbench
)bash",
      cases, names, keys);
}

}  // namespace

Command completion_command() {
  return {96,
          "completion",
          "Print a script that completes commands, options and keys in bash",
          {"completion >> ~/.bash_completion"},
          {},
          [](const Invocation& invocation) {
            show(invocation, bash_completion(invocation.kinds));
            return exit_pass;
          }};
}

}  // namespace switchbench::testbench
