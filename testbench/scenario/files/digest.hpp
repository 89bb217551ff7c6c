#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace switchbench::testbench {

/// Sixteen hexadecimal digits. The standard library's hash may differ between builds, so keep them for
/// caches.
[[nodiscard]] std::string digest_of(std::string_view bytes);

/// Of a regular file's contents; nothing if it cannot be read.
[[nodiscard]] std::optional<std::string> digest_of_file(const std::filesystem::path& path);

}  // namespace switchbench::testbench
