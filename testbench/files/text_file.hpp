#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace switchbench::testbench {

/// A whole text file. Throws InputError if it cannot be read or holds more than `max_bytes`.
[[nodiscard]] std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace switchbench::testbench
