#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace switchbench::testbench {

using Fields = std::vector<std::string_view>;

/// Cuts a line at `separator`, where ' ' is any run of blanks. Fields lose their
/// padding and quotes, and empty ones at the end go, so a row that is empty or a # comment has none.
/// False if a quote does not close.
bool split_fields(std::string_view line, char separator, Fields& fields);

/// Whether the line starts with #, other than as a spreadsheet's #N/A or #VALUE! does.
[[nodiscard]] bool is_comment(std::string_view line);

/// A finite number with the decimal mark `mark`.
[[nodiscard]] std::optional<double> parse_number(std::string_view field, char mark);

/// Whether the field is a number with either decimal mark.
[[nodiscard]] bool is_number(std::string_view field);

/// The decimal mark that a number proves, or 0 if it has none or, like 1,500, may group thousands.
[[nodiscard]] char proven_mark(std::string_view field);

/// The last four bytes of an IPv4, IPv6 or Ethernet address; of the first, if tshark lists a tunnel's
/// several.
[[nodiscard]] std::optional<std::uint32_t> parse_address(std::string_view field);

}  // namespace switchbench::testbench
