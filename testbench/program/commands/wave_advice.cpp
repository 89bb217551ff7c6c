#include "commands/wave_advice.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <string_view>

#include <fmt/core.h>

#include "files/process.hpp"

namespace switchbench::testbench {

std::optional<Cycles> cycle_of_failure(const std::vector<Check>& checks) {
  constexpr std::string_view lead = "cycle ";
  for (const Check& check : checks) {
    const std::string& text = check.detail;
    const std::size_t place = text.find(lead);
    if (check.verdict != Verdict::fail || place == std::string::npos) continue;
    std::uint64_t cycle = 0;
    const char* digits = text.data() + place + lead.size();
    if (std::from_chars(digits, text.data() + text.size(), cycle).ec == std::errc()) return Cycles(cycle);
  }
  return std::nullopt;
}

// The program is named as it was started, since a user's own has their RTL in it.
std::string wave_advice(const std::string& scenario, const std::vector<std::string>& overrides, Cycles first,
                        Cycles last, Cycles cycles_per_slot) {
  Arguments command = {program_invocation_name, "run", scenario};
  for (const std::string& assignment : overrides) command.insert(command.end(), {"--set", assignment});
  // A slot of RTL is one cycle, which would show too little.
  const Cycles slot = cycles_per_slot == Cycles(1) ? Cycles(16) : cycles_per_slot;
  return fmt::format("To capture the cycles around it: {} --waves mismatch.vcd --waves-cycles {}:{}",
                     shell_line(command), (first - std::min(first, slot * 8)).count(),
                     (last + slot * 2).count());
}

}  // namespace switchbench::testbench
