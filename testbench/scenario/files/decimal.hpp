#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace switchbench::testbench {

/// Removes a number such as -1.5e3 from the front of `text`, and returns it. The decimal mark is a point in
/// every locale. Nothing, with `text` as it was, if it starts with no number that a double can hold.
[[nodiscard]] std::optional<double> take_decimal(std::string_view& text);

/// A number as fmt wrote it, "inf" and "nan" included, in every locale. 0 if it is none.
[[nodiscard]] double parse_written(const std::string& text);

}  // namespace switchbench::testbench
