#include "commands/wave_advice.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <string_view>

#include <fmt/core.h>

namespace switchbench::testbench {
namespace {

std::string shell_quoted(const std::string& word) {
  constexpr const char* plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_+=:,./-";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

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
  std::string command = shell_quoted(program_invocation_name) + " run " + shell_quoted(scenario);
  for (const std::string& assignment : overrides) command += " --set " + shell_quoted(assignment);
  return fmt::format("To capture the cycles around it: {} --waves mismatch.vcd --waves-cycles {}:{}", command,
                     (first - std::min(first, cycles_per_slot * 8)).count(),
                     (last + cycles_per_slot * 2).count());
}

}  // namespace switchbench::testbench
