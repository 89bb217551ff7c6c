#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>

#include "rtl/pins.hpp"

namespace switchbench::testbench::stream {

/// The protocol rules that a scenario may waive for a design.
enum class Rule { hold, valid_first, gaps, sidebands, reset };

/// As `fabric.waive` spells them.
inline constexpr std::array<const char*, 5> rule_names = {"hold", "valid-first", "gaps", "sidebands",
                                                          "reset"};

[[nodiscard]] inline std::vector<std::string> names_of(const std::set<Rule>& rules) {
  std::vector<std::string> names;
  for (const Rule rule : rules) names.emplace_back(rule_names[static_cast<std::size_t>(rule)]);
  return names;
}

/// The design under test, and what the scenario says of it.
struct Subject {
  Build build;
  Pinout pinout;
  bool may_drop = false;
  bool interleaves = false;
  std::set<Rule> waived;
  std::uint64_t startup = 0;  ///< Cycles after a reset in which nothing is sent.
  std::uint64_t seed = 1;

  [[nodiscard]] bool is_framed() const { return pinout.outputs[0].last.width != 0 && !interleaves; }
  [[nodiscard]] bool claims(Rule rule) const { return waived.count(rule) == 0; }
  [[nodiscard]] Port inputs() const { return static_cast<Port>(pinout.inputs.size()); }
  [[nodiscard]] Port outputs() const { return static_cast<Port>(pinout.outputs.size()); }
  /// The bits of data that tell a beat's input and, where packets may be missing, its packet.
  [[nodiscard]] std::uint32_t identity_bits() const { return bits_for(inputs()) + (may_drop ? 16 : 2); }
};

/// The design broke a rule.
struct Fault {
  const char* check;  ///< The scoreboard's name for it.
  std::string text;
  std::optional<Rule> rule = {};  ///< The rule whose waiver would have allowed it.
  std::uint64_t cycle = 0;
};

}  // namespace switchbench::testbench::stream
