#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

[[nodiscard]] std::string lower_case(std::string_view text);
/// A dotted key in lower case, but for a name out of the user's RTL, as in fabric.parameters.DataWidth.
[[nodiscard]] std::string canonical_key(std::string_view key);

/// Without the white space at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// Whether `word` is one of `words`, which have spaces between them.
[[nodiscard]] bool is_among(std::string_view word, std::string_view words);

/// "a, b or c".
[[nodiscard]] std::string alternatives(const std::vector<std::string>& words);

/// The candidate fewest edits away from `word`; "" if there are no candidates.
[[nodiscard]] std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// "; did you mean X?" if a candidate is a few slips from `word`, or one holds the other; otherwise "". Of
/// dotted keys, the last parts decide.
[[nodiscard]] std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// A value as TOML writes it; numbers read back exactly.
[[nodiscard]] std::string to_toml(const Value& value);

/// Settings as a scenario file.
[[nodiscard]] std::string to_toml(const Settings& settings);

/// A setting that has been read as a number, whole or not.
[[nodiscard]] double number_at(const Settings& settings, const std::string& key);

}  // namespace switchbench::testbench
