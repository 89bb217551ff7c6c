#include "sweep/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <optional>

#include <fmt/core.h>

#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

using Values = std::vector<std::string>;

/// Splits where `separator` stands outside all brackets and quotes.
Values split(const std::string& text, char separator) {
  Values parts(1);
  int depth = 0;
  char quote = 0;
  bool escaped = false;
  for (const char letter : text) {
    const bool starts_value = depth != 0 || trimmed(parts.back()).empty();
    if (quote != 0) {
      if (letter == quote && !escaped) quote = 0;
      escaped = quote == '"' && letter == '\\' && !escaped;
    } else if ((letter == '"' || letter == '\'') && starts_value) {
      quote = letter;
    } else if (letter == '[' || letter == '{') {
      ++depth;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if (letter == separator && depth == 0) {
      parts.emplace_back();
      continue;
    }
    parts.back() += letter;
  }
  if (depth != 0 || quote != 0) throw InputError("a bracket or a quote is not closed");
  for (std::string& part : parts) part = std::string(trimmed(part));
  return parts;
}

std::optional<double> to_number(std::string text) {
  text.erase(std::remove(text.begin(), text.end(), '_'), text.end());
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return text.empty() || *end != 0 || !std::isfinite(number) ? std::nullopt : std::optional(number);
}

void append(Values& values, std::string value) {
  if (values.size() == max_sweep_points)
    throw InputError(fmt::format("more than the limit of {} points", max_sweep_points));
  values.push_back(std::move(value));
}

/// Counts in units of the last decimal place, so that no error builds up and LAST is met exactly.
void append_steps(Values& values, const std::array<double, 3>& range) {
  double scale = 1;
  const auto is_whole = [&](double number) { return std::round(number * scale) / scale == number; };
  while (scale < 1e22 && !std::all_of(range.begin(), range.end(), is_whole)) scale *= 10;
  std::array<std::int64_t, 3> units{};
  for (std::size_t part = 0; part < range.size(); ++part) {
    if (!is_whole(range[part]) || std::abs(range[part] * scale) > 1e15)
      throw InputError("a range has at most 15 digits");
    units[part] = std::llround(range[part] * scale);
  }
  const auto [first, last, step] = units;
  if (step == 0 || (first != last && (last < first) != (step < 0)))
    throw InputError("the step does not lead from the first value to the last");
  for (std::int64_t index = 0; index <= (last - first) / step; ++index) {
    append(values, fmt::format("{}", static_cast<double>(first + index * step) / scale));
  }
}

void append_multiples(Values& values, double first, double last, double factor) {
  if (first <= 0 || last < first || factor <= 1)
    throw InputError("FIRST:LAST:xFACTOR needs 0 < FIRST <= LAST and a factor above 1");
  for (double value = first; value / last <= 1 + 1e-12; value *= factor) {
    append(values, fmt::format("{:.12g}", value));
  }
}

void append_item(Values& values, const std::string& item) {
  if (item.empty()) throw InputError("a value is missing");
  const Values parts = split(item, ':');
  const std::optional<double> first = to_number(parts[0]);
  if (parts.size() == 1 || !(first || parts[0].empty())) return append(values, item);
  const std::string stride = parts.size() > 2 ? lower_case(parts[2]) : "1";
  const bool multiplies = stride.rfind('x', 0) == 0;
  const std::optional<double> last = to_number(parts[1]);
  const std::optional<double> step = to_number(stride.substr(multiplies ? 1 : 0));
  if (parts.size() > 3 || !first || !last || !step)
    throw InputError("expected FIRST:LAST:STEP, such as 0.1:0.9:0.1, or FIRST:LAST:xFACTOR");
  if (parts.size() == 2 && (*first != std::floor(*first) || *last != std::floor(*last)))
    throw InputError("a range of fractions needs its step, as in 0.1:0.9:0.1");
  multiplies ? append_multiples(values, *first, *last, *step) : append_steps(values, {*first, *last, *step});
}

}  // namespace

Axis parse_axis(const std::string& text, const std::string& origin) {
  const std::size_t equals = text.find('=');
  Axis axis{canonical_key(trimmed(text.substr(0, equals))), {}, origin};
  try {
    if (equals == std::string::npos || axis.key.empty())
      throw InputError("expected KEY=VALUES, such as traffic.load=0.1:0.9:0.1 or fabric.ports=8,16");
    for (const std::string& item : split(text.substr(equals + 1), ',')) append_item(axis.values, item);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}: {}", origin, text.substr(0, 80), error.what()));
  }
  return axis;
}

}  // namespace switchbench::testbench
