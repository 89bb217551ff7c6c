#include "booksim/values.hpp"

#include "files/decimal.hpp"

namespace switchbench::testbench::booksim {

std::optional<double> as_number(std::string_view text) {
  const std::optional<double> number = take_decimal(text);
  return text.empty() ? number : std::nullopt;
}

bool is_balanced(std::string_view text) {
  std::string awaited;
  for (const char letter : text) {
    if (letter == '{') awaited += '}';
    if (letter == '(') awaited += ')';
    if (letter != '}' && letter != ')') continue;
    if (awaited.empty() || awaited.back() != letter) return false;
    awaited.pop_back();
  }
  return awaited.empty();
}

std::vector<std::string> items_of(const std::string& text) {
  if (text.size() < 2 || text.front() != '{' || text.back() != '}') return {text};
  std::vector<std::string> items(1);
  int depth = 0;
  for (const char letter : text.substr(1, text.size() - 2)) {
    if (letter == '{') ++depth;
    if (letter == '}') --depth;
    if (letter == ',' && depth == 0) {
      items.emplace_back();
    } else {
      items.back() += letter;
    }
  }
  return items;
}

Call as_call(const std::string& text) {
  const std::size_t open = text.find('(');
  if (open == std::string::npos || text.back() != ')') return {text, {}};
  const std::string inside = text.substr(open + 1, text.size() - open - 2);
  return {text.substr(0, open), inside.empty() ? std::vector<std::string>{} : items_of(inside)};
}

}  // namespace switchbench::testbench::booksim
