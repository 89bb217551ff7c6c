#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The forms of a value in a BookSim configuration.
namespace switchbench::testbench::booksim {

/// Nothing unless all of `text` is a number.
[[nodiscard]] std::optional<double> as_number(std::string_view text);

/// Whether each brace and parenthesis is closed, in order.
[[nodiscard]] bool is_balanced(std::string_view text);

/// The items of a list such as {1,{2,3}}, which are 1 and {2,3}. Any other text is a list of itself.
[[nodiscard]] std::vector<std::string> items_of(const std::string& text);

/// A value such as islip, islip(2) or hotspot({{0,7},{1,3}}).
struct Call {
  std::string name;
  std::vector<std::string> arguments;
};

[[nodiscard]] Call as_call(const std::string& text);

}  // namespace switchbench::testbench::booksim
