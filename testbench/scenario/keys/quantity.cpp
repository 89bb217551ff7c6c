#include "keys/quantity.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "files/decimal.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

struct Suffix {
  Dimension dimension;
  double factor;
  std::string_view spellings;  ///< Between spaces. In any letter case, but that B is bytes and M is mega.
};

constexpr std::array<Suffix, 34> suffixes = {{
    {Dimension::count, 1e3, "k"},
    {Dimension::count, 1e6, "M"},
    {Dimension::count, 1e9, "g"},
    {Dimension::count, 0x1p10, "ki"},
    {Dimension::count, 0x1p20, "mi"},
    {Dimension::count, 0x1p30, "gi"},
    {Dimension::capacity, 0x1p10, "ki"},
    {Dimension::capacity, 0x1p20, "mi"},
    {Dimension::share, 1e-2, "%"},
    {Dimension::bytes, 1, "B byte bytes octet octets"},
    {Dimension::bytes, 1e3, "kB kbyte kbytes kilobyte kilobytes"},
    {Dimension::bytes, 1e6, "mB mbyte mbytes megabyte megabytes"},
    {Dimension::bytes, 1e9, "gB gbyte gbytes gigabyte gigabytes"},
    {Dimension::bytes, 0x1p10, "kiB"},
    {Dimension::bytes, 0x1p20, "miB"},
    {Dimension::bytes, 0x1p30, "giB"},
    {Dimension::bytes, 1.0 / 8, "bit bits"},
    {Dimension::bytes, 1e3 / 8, "kbit kbits kilobit kilobits"},
    {Dimension::bytes, 1e6 / 8, "mbit mbits megabit megabits"},
    {Dimension::bytes, 1e9 / 8, "gbit gbits gigabit gigabits"},
    {Dimension::bytes, 0x1p10 / 8, "kibit"},
    {Dimension::bytes, 0x1p20 / 8, "mibit"},
    {Dimension::gbps, 1e-3, "M mb mbps mb/s mbit mbit/s mbits/s"},
    {Dimension::gbps, 1, "g gb gbe gbps gb/s gbit gbit/s gbits/s"},
    {Dimension::gbps, 1e3, "t tb tbe tbps tb/s tbit tbit/s tbits/s"},
    {Dimension::ns, 1e-3, "ps"},
    {Dimension::ns, 1, "ns"},
    {Dimension::ns, 1e3, "us \u00B5s \u03BCs"},
    {Dimension::ns, 1e6, "ms"},
    {Dimension::ns, 1e9, "s"},
    {Dimension::metres, 1e-2, "cm"},
    {Dimension::metres, 0.3048, "ft"},
    {Dimension::metres, 1, "m metre metres meter meters"},
    {Dimension::metres, 1e3, "km"},
}};

constexpr std::array<std::pair<Dimension, std::string_view>, 6> last_words = {{
    {Dimension::capacity, "buffer credits above below headroom ports inputs outputs"},
    {Dimension::share, "load loss throughput overflow paused victims incomplete efficiency within"},
    {Dimension::bytes, "bytes frame"},
    {Dimension::gbps, "gbps"},
    {Dimension::ns, "ns"},
    {Dimension::metres, "m"},
}};

/// In lower case, but for a B that stands for bytes: not that of "Bit", "Byte" or "GBE".
std::string folded(const std::string& unit) {
  std::string lower = lower_case(unit);
  const std::size_t at = unit.find('B');
  if (at != std::string::npos && lower.find_first_of("iye", at) != at + 1) lower[at] = 'B';
  return lower;
}

std::optional<double> factor_of(const std::string& unit, Dimension dimension) {
  for (const Suffix& suffix : suffixes) {
    if (suffix.dimension == dimension &&
        (is_among(unit, suffix.spellings) || is_among(folded(unit), suffix.spellings)))
      return suffix.factor;
  }
  return std::nullopt;
}

/// The unit with its b in the other case, and with no m that looks like milli.
std::string with_other_b(std::string unit) {
  const std::size_t at = unit.find_first_of("bB");
  if (at != std::string::npos) unit[at] = unit[at] == 'b' ? 'B' : 'b';
  if (unit.rfind('m', 0) == 0) unit[0] = 'M';
  return unit;
}

}  // namespace

Dimension dimension_of(std::string_view key) {
  if (key.rfind("fabric.clocks.", 0) == 0) return Dimension::ns;
  const std::size_t dot = key.rfind('.');
  if (is_among(key.substr(dot + 1), "min max")) key = key.substr(0, dot);
  for (const auto& [dimension, words] : last_words) {
    if (is_among(key.substr(key.find_last_of("._-") + 1), words)) return dimension;
  }
  return Dimension::count;
}

std::optional<Quantity> split_quantity(std::string_view text) {
  std::string digits(trimmed(text));
  digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
  std::string_view rest = digits;
  if (rest.substr(0, 1) == "+") rest.remove_prefix(1);
  const std::optional<double> number = take_decimal(rest);
  if (!number) return std::nullopt;
  return Quantity{*number, std::string(trimmed(rest))};
}

bool is_quantity(std::string_view text) {
  const std::optional<Quantity> given = split_quantity(text);
  return given && std::any_of(suffixes.begin(), suffixes.end(), [&](const Suffix& suffix) {
           return is_among(lower_case(given->unit), lower_case(suffix.spellings));
         });
}

std::optional<double> measure(std::string_view text, Dimension dimension) {
  const std::optional<Quantity> given = split_quantity(text);
  const std::optional<double> factor = given ? factor_of(given->unit, dimension) : std::nullopt;
  if (!factor) return std::nullopt;
  // Rounded in decimal, so that 0.7% is the very number that 0.007 is.
  const std::string product = fmt::format("{:.15g}", given->number * *factor);
  std::string_view digits = product;
  return take_decimal(digits);
}

std::string how_to_write(std::string_view text, Dimension dimension) {
  const std::optional<Quantity> given = split_quantity(text);
  if (!given || factor_of(given->unit, dimension)) return "";
  const double number = given->number;
  const std::string other = with_other_b(given->unit);
  const bool has_b = other.find_first_of("bB") != std::string::npos;
  if (const std::optional<double> factor = has_b ? factor_of(other, dimension) : std::nullopt) {
    return dimension == Dimension::gbps
               ? fmt::format(
                     "; B is bytes and b is bits, so write {:.15g}Gbps, or {:.15g}Gbps if it is bytes",
                     number * *factor, 8 * number * *factor)
               : fmt::format("; b is bits and B is bytes, so write {}{}, or {:.15g}B if it is bits", number,
                             other, number * *factor / 8);
  }
  if (const std::optional<double> binary = factor_of(given->unit + "i", Dimension::count)) {
    const double decimal = factor_of(given->unit == "m" ? "M" : given->unit, Dimension::count).value_or(1);
    if (dimension == Dimension::capacity)
      return fmt::format("; write {:.15g} or {:.15g}", number * decimal, number * *binary);
    if (dimension == Dimension::count) return fmt::format("; for millions, write {}M", number);
  }
  return "";
}

}  // namespace switchbench::testbench
