#pragma once

#include <filesystem>
#include <string_view>

namespace switchbench::testbench {

/// Throws InputError if `write_file` plainly could not succeed, so that no run is made in vain.
void require_writable(const std::filesystem::path& path);

/// Replaces a file atomically: an interrupted or failed write leaves the old one. "-" is standard output,
/// and a device or a pipe is written in place. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view text);

}  // namespace switchbench::testbench
