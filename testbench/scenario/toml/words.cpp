#include "toml/words.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include <fmt/core.h>

#include "files/utf8.hpp"

namespace switchbench::testbench {
namespace {

/// Levenshtein distance, with a swap of two neighbours as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> two_back(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_back.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_back[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : with_stray_bytes_encoded(text)) {
    if (letter == '"' || letter == '\\') result += '\\';
    const auto code = static_cast<unsigned char>(letter);
    result += std::iscntrl(code) != 0 ? fmt::format("\\u{:04X}", code) : std::string(1, letter);
  }
  return result + '"';
}

/// A key without its table. One that names bits of a pin, as `ties.mode[3:0]`, has them in quotes.
std::string written_key(const std::string& key) {
  const std::size_t start = key.find('.') + 1;
  if (!is_among(key.substr(0, start), "fabric. node.") || key.find_first_of("[#") == std::string::npos)
    return key.substr(start);
  const std::size_t name = key.find('.', start) + 1;
  return key.substr(start, name - start) + quoted(key.substr(name));
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return result;
}

std::string canonical_key(std::string_view key) {
  std::string lower = lower_case(key);
  // The names in these tables are those of the user's RTL.
  const std::size_t inner = lower.find('.') + 1;
  const std::size_t name = lower.find('.', inner) + 1;
  if (name > inner && is_among(lower.substr(0, inner), "fabric. node.") &&
      is_among(lower.substr(inner, name - inner), "parameters. defines. ties. clocks. interfaces."))
    return lower.substr(0, name).append(key.substr(name));
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  const std::size_t first = text.find_first_not_of(space);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(space) - first + 1);
}

bool is_among(std::string_view word, std::string_view words) {
  return !word.empty() && word.find(' ') == std::string_view::npos &&
         (" " + std::string(words) + " ").find(" " + std::string(word) + " ") != std::string::npos;
}

std::string alternatives(const std::vector<std::string>& words) {
  std::string result;
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (index != 0) result += index + 1 == words.size() ? " or " : ", ";
    result += words[index];
  }
  return result;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  word = word.substr(0, 200);
  const auto best = std::min_element(candidates.begin(), candidates.end(), [&](const auto& a, const auto& b) {
    return edit_distance(word, a) < edit_distance(word, b);
  });
  return best == candidates.end() ? "" : *best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const auto last_part = [](std::string_view name) { return name.substr(name.rfind('.') + 1); };
  const std::string typed = lower_case(last_part(word).substr(0, 200));
  std::vector<std::string> same;
  std::vector<std::string> close;
  for (const std::string& candidate : candidates) {
    const std::string_view known = last_part(candidate);
    const bool overlaps = std::min(typed.size(), known.size()) >= 3 &&
                          (known.find(typed) != std::string::npos || typed.find(known) != std::string::npos);
    if (known == typed) same.push_back(candidate);
    if (overlaps || 3 * edit_distance(typed, known) <= std::max(typed.size(), known.size()))
      close.push_back(candidate);
  }
  // A key in the wrong table is the commonest slip.
  return close.empty() ? "" : "; did you mean " + nearest(word, same.empty() ? close : same) + "?";
}

std::string to_toml(const Value& value) {
  if (const auto* flag = std::get_if<bool>(&value.data)) return *flag ? "true" : "false";
  if (const auto* integer = std::get_if<std::int64_t>(&value.data)) return std::to_string(*integer);
  if (const auto* number = std::get_if<double>(&value.data)) return fmt::format("{}", *number);
  if (const auto* text = std::get_if<std::string>(&value.data)) return quoted(*text);
  std::string items;
  for (const Value& item : std::get<Value::List>(value.data))
    items += (items.empty() ? "" : ", ") + to_toml(item);
  return "[" + items + "]";
}

std::string to_toml(const Settings& settings) {
  std::string text;
  std::string table;
  for (const auto& [key, value] : settings) {
    const std::size_t dot = key.find('.');
    if (key.substr(0, dot) != table) {
      table = key.substr(0, dot);
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", table);
    }
    text += fmt::format("{} = {}\n", written_key(key), to_toml(value));
  }
  return text;
}

double number_at(const Settings& settings, const std::string& key) {
  const Value& value = settings.at(key);
  const auto* whole = std::get_if<std::int64_t>(&value.data);
  return whole != nullptr ? static_cast<double>(*whole) : std::get<double>(value.data);
}

}  // namespace switchbench::testbench
