#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace switchbench::testbench {

/// The bytes of the UTF-8 character that `text` begins with, or 0 if it begins with none.
[[nodiscard]] std::size_t utf8_size(std::string_view text);

[[nodiscard]] bool is_utf8(std::string_view text);

/// A file's name may be any bytes, but TOML holds only UTF-8. So each stray byte travels as a private-use
/// character, U+10FE00 plus its value.
[[nodiscard]] std::string with_stray_bytes_encoded(std::string_view bytes);
[[nodiscard]] std::string with_stray_bytes_restored(std::string_view text);

}  // namespace switchbench::testbench
