#include <fmt/format.h>

#include "commands/common.hpp"
#include "plan/keys.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

/// Roff takes a backslash for an escape, a leading dot for a request, and a plain "-" for a hyphen.
std::string escaped(const std::string& text) {
  std::string roff = "\\&";
  for (const char letter : text)
    roff += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : std::string(1, letter);
  return roff;
}

std::string item(const std::string& name, const std::string& meaning) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", escaped(name), escaped(meaning));
}

std::string manual_page(const std::vector<FabricKind>& kinds) {
  std::string page = fmt::format(
      ".TH SWITCHBENCH 1 \"\" \"switchbench {}\"\n.SH NAME\nswitchbench \\- {}\n.SH SYNOPSIS\n"
      "\\fBswitchbench\\fR COMMAND [OPTIONS]\n.SH COMMANDS\n",
      SWITCHBENCH_VERSION, program_summary);
  for (const Command& command : commands_in_order()) {
    page += fmt::format(".SS {}\n{}.\n", command.name, escaped(command.summary));
    for (const Option& option : command.options)
      page += item(option.name + (option.value.empty() ? "" : " ") + option.value, option.help);
    page += ".PP\n.nf\n";
    for (const std::string& example : command.examples) page += escaped("switchbench " + example) + "\n";
    page += ".fi\n";
  }
  page += ".SH SCENARIO KEYS\n";
  for (const Key& key : common_keys()) page += item(key.name, key.meaning);
  for (const FabricKind& kind : kinds) {
    page += fmt::format(".SS {}\n{}\n", escaped(kind.name), escaped(kind.summary));
    for (const Key& key : kind.keys) page += item(key.name, key.meaning);
  }
  return page + ".SH EXIT STATUS\n" + exit_statuses + "\n";
}

}  // namespace

Command manual_command() {
  return {95, "manual", "Print the manual page", {"manual | man -l -"}, {}, [](const Invocation& invocation) {
            show(invocation, manual_page(invocation.kinds));
            return exit_pass;
          }};
}

}  // namespace switchbench::testbench
