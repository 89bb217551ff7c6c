#include "files/decimal.hpp"

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <string>

namespace switchbench::testbench {
namespace {

// libc++ before version 20 has no std::from_chars for doubles.
double strtod_with_points(const char* text, char** end) {
  static const locale_t points = ::newlocale(LC_ALL_MASK, "C", nullptr);
  return ::strtod_l(text, end, points);
}

}  // namespace

double parse_written(const std::string& text) { return strtod_with_points(text.c_str(), nullptr); }

std::optional<double> take_decimal(std::string_view& text) {
  // Given more, strtod would also take blanks, hexadecimal, "inf" and "nan".
  const auto is_decimal = [](char letter) {
    return (letter >= '0' && letter <= '9') || letter == '.' || letter == '-' || letter == '+' ||
           letter == 'e' || letter == 'E';
  };
  const std::string digits(text.begin(), std::find_if_not(text.begin(), text.end(), is_decimal));
  if (digits.empty() || digits.front() == '+') return std::nullopt;
  char* end = nullptr;
  errno = 0;
  const double number = strtod_with_points(digits.c_str(), &end);
  if (end == digits.c_str() || std::isinf(number) || (number == 0 && errno == ERANGE)) return std::nullopt;
  text.remove_prefix(static_cast<std::size_t>(end - digits.c_str()));
  return number;
}

}  // namespace switchbench::testbench
