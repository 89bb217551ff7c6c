#include "scenario/typing.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "scenario/words.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t curly_bytes = 3;

/// The straight quote that `text` starts with, or whose curly form it does; else 0.
char quote_at(std::string_view text) {
  if (text.front() == '"' || text.front() == '\'') return text.front();
  const std::string_view start = text.substr(0, curly_bytes);
  if (start == "\u201C" || start == "\u201D" || start == "\u201E") return '"';
  return start == "\u2018" || start == "\u2019" || start == "\u201A" ? '\'' : '\0';
}

/// Moves the string that `text` starts with to `tidy`. A curly quote closes only what a curly one opened.
void move_string(std::string_view& text, std::string& tidy) {
  const char quote = quote_at(text);
  const bool curly = text.front() != quote;
  const bool triple = text.substr(0, 3) == std::string(3, quote);
  const std::string fence(triple ? 3 : 1, quote);
  tidy += fence;
  text.remove_prefix(curly ? curly_bytes : fence.size());
  while (!text.empty() && (triple || text.front() != '\n')) {
    const bool straight = text.substr(0, fence.size()) == fence;
    if (straight || (curly && quote_at(text) == quote)) {
      tidy += fence;
      text.remove_prefix(straight ? fence.size() : curly_bytes);
      return;
    }
    const std::string_view letter = text.substr(0, quote == '"' && text.front() == '\\' ? 2 : 1);
    tidy += letter;
    text.remove_prefix(letter.size());
  }
}

/// Moves a comment, a word or one letter.
void move_other(std::string_view& text, std::string& tidy) {
  std::string_view part = text.substr(0, 1);
  if (part == "#") {
    part = text.substr(0, text.find('\n'));
    for (const char letter : part) tidy += static_cast<unsigned char>(letter) > 127 ? ' ' : letter;
  } else if (text.substr(0, 2) == "\u00A0") {
    part = text.substr(0, 2);
    tidy += ' ';
  } else if (part == "T" || part == "F" || part == "t" || part == "f") {
    part = text.substr(0, text.find_first_not_of("TRUEFALStruefals"));
    const std::string word = lower_case(part);
    tidy += word == "true" || word == "false" ? word : part;
  } else {
    tidy += part;
  }
  text.remove_prefix(part.size());
}

std::string expected_form(std::string_view value) {
  const std::size_t comma = value.find(',');
  if (comma != std::string_view::npos && comma == value.rfind(',') &&
      value.find_first_not_of("0123456789,eE+-") == std::string_view::npos) {
    return fmt::format(
        "a decimal point and no thousands separator, such as {}",
        std::string(value).replace(comma, 1, value.size() == comma + 4 && value.front() != '0' ? "" : "."));
  }
  return "a number such as 0.3, a \"word\" in quotes, true, false or a [list]";
}

}  // namespace

std::string as_strict_toml(std::string_view text) {
  std::string tidy;
  while (!text.empty()) {
    if (quote_at(text) != 0) {
      move_string(text, tidy);
    } else {
      move_other(text, tidy);
    }
  }
  return tidy;
}

std::string explain_syntax(std::string_view text, std::size_t number, std::string_view cause) {
  std::string table;
  std::string_view line;
  for (; number > 0 && !text.empty(); --number) {
    line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line = trimmed(line.substr(0, line.find('#')));
    if (line.size() > 2 && line.front() == '[' && line.back() == ']' &&
        line.find(',') == std::string_view::npos)
      table = lower_case(trimmed(line.substr(1, line.size() - 2))) + ".";
  }
  const bool repeated = cause.find("redefine") != std::string_view::npos;
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) {
    if (repeated) return std::string(cause);
    return fmt::format("expected KEY = VALUE or [TABLE], not \"{}\" ({})", line.substr(0, 60), cause);
  }
  const std::string key = table + lower_case(trimmed(line.substr(0, equals)).substr(0, 60));
  if (repeated) return fmt::format("{}: {}", key, cause);
  const std::string_view value = trimmed(line.substr(equals + 1));
  return fmt::format("{}: expected {}, not {} ({})", key, expected_form(value),
                     value.empty() ? "nothing" : value.substr(0, 60), cause);
}

}  // namespace switchbench::testbench
