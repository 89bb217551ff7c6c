#include "sweep/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include <fmt/core.h>

#include "keys/quantity.hpp"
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

/// A range's numbers, all in one unit.
struct Limits {
  std::vector<double> numbers;
  std::string unit;
};

/// Converts the quantities to the smallest of their units. If any has a unit, only 0 may lack one.
Limits in_one_unit(const std::vector<Quantity>& parts) {
  const auto convert = [&](const std::string& unit, Dimension dimension) -> std::optional<Limits> {
    Limits limits{{}, unit};
    const std::optional<double> least = measure("1" + unit, dimension);
    for (const auto& [number, own] : parts) {
      const std::optional<double> factor = measure("1" + own, dimension);
      if (own == unit || (own.empty() && number == 0)) {
        limits.numbers.push_back(number);
      } else if (least && factor && *factor >= *least) {
        limits.numbers.push_back(measure(fmt::format("{}{}", number / *least, own), dimension).value_or(0));
      } else {
        return std::nullopt;
      }
    }
    return limits;
  };
  for (const Quantity& part : parts) {
    for (const Dimension dimension :
         {Dimension::count, Dimension::bytes, Dimension::gbps, Dimension::ns, Dimension::metres}) {
      if (const std::optional<Limits> limits = convert(part.unit, dimension)) return *limits;
    }
  }
  throw InputError("each value of a range needs a unit of the same kind, as in 256KiB:1MiB:256KiB");
}

/// A number, with or without a unit.
std::optional<Quantity> to_quantity(const std::string& text) {
  const std::optional<Quantity> quantity = split_quantity(text);
  return quantity && (quantity->unit.empty() || is_quantity(text)) ? quantity : std::nullopt;
}

void append(Values& values, std::string value) {
  if (values.size() == max_sweep_points)
    throw InputError(fmt::format("more than the limit of {} points", max_sweep_points));
  values.push_back(std::move(value));
}

/// Counts in units of the last decimal place, so that no error builds up and LAST is met exactly.
void append_steps(Values& values, const Limits& limits) {
  const std::vector<double>& range = limits.numbers;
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
    append(values, fmt::format("{}{}", static_cast<double>(first + index * step) / scale, limits.unit));
  }
}

void append_multiples(Values& values, const Limits& limits, double factor) {
  const double first = limits.numbers[0];
  const double last = limits.numbers[1];
  if (first <= 0 || last < first || factor <= 1)
    throw InputError("FIRST:LAST:xFACTOR needs 0 < FIRST <= LAST and a factor above 1");
  for (double value = first; value / last <= 1 + 1e-12; value *= factor) {
    append(values, fmt::format("{:.12g}{}", value, limits.unit));
  }
}

void append_item(Values& values, const std::string& item) {
  if (item.empty()) throw InputError("a value is missing");
  const Values parts = split(item, ':');
  const std::optional<Quantity> first = to_quantity(parts[0]);
  if (parts.size() == 1 || !(first || parts[0].empty())) return append(values, item);
  const bool multiplies = parts.size() > 2 && parts[2].find_first_of("xX") == 0;
  const std::optional<Quantity> last = to_quantity(parts[1]);
  const std::optional<Quantity> step = parts.size() > 2 ? to_quantity(parts[2].substr(multiplies ? 1 : 0))
                                                        : Quantity{1, first ? first->unit : ""};
  if (parts.size() > 3 || !first || !last || !step || (multiplies && !step->unit.empty()))
    throw InputError("expected FIRST:LAST:STEP, such as 0.1:0.9:0.1, or FIRST:LAST:xFACTOR");
  if (parts.size() == 2 &&
      (first->number != std::floor(first->number) || last->number != std::floor(last->number)))
    throw InputError("a range of fractions needs its step, as in 0.1:0.9:0.1");
  if (parts.size() == 2 && first->unit != last->unit)
    throw InputError("a range from one unit to another needs its step, as in 256KiB:1MiB:256KiB");
  multiplies ? append_multiples(values, in_one_unit({*first, *last}), step->number)
             : append_steps(values, in_one_unit({*first, *last, *step}));
}

/// Makes plain numbers of values in the key's own unit, so that a chart has a scale for them. Sizes keep
/// their units, since some keys count cells.
void drop_units(Axis& axis) {
  const Dimension dimension = dimension_of(axis.key);
  if (dimension == Dimension::count || dimension == Dimension::bytes) return;
  for (std::string& value : axis.values) {
    if (const std::optional<double> number = measure(value, dimension)) value = fmt::format("{}", *number);
  }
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
  drop_units(axis);
  return axis;
}

}  // namespace switchbench::testbench
