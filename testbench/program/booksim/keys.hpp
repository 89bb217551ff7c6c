#pragma once

#include <string>
#include <vector>

namespace switchbench::testbench::booksim {

/// What a conversion does with one of BookSim's keys.
struct KeyRule {
  enum class Use {
    translated,
    fixed,   ///< It would change the result, and we have only its default.
    ignored  ///< It steers BookSim's run or output, or serves a feature that another key's refusal covers.
  };

  std::string name;
  Use use = Use::ignored;
  std::string fallback;  ///< BookSim's default; empty for an ignored key.
  std::string lacking;   ///< Of a fixed key: what another value asks for.
};

[[nodiscard]] const std::vector<KeyRule>& key_rules();

/// Null if BookSim has no such key.
[[nodiscard]] const KeyRule* rule_of(const std::string& name);

}  // namespace switchbench::testbench::booksim
