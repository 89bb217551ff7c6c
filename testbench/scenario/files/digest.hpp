#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace switchbench::testbench {

/// A hash as sixteen hexadecimal digits. It may differ between builds, so use it only for caches.
[[nodiscard]] std::string digest_of(std::string_view bytes);

/// Of a regular file's contents; nothing if it cannot be read.
[[nodiscard]] std::optional<std::string> digest_of_file(const std::filesystem::path& path);

}  // namespace switchbench::testbench
