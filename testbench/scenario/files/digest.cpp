#include "files/digest.hpp"

#include <fstream>
#include <map>

#include <fmt/core.h>

namespace switchbench::testbench {

namespace fs = std::filesystem;

std::string digest_of(std::string_view bytes) {
  return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes));
}

std::optional<std::string> digest_of_file(const fs::path& path) {
  static std::map<std::pair<fs::path, fs::file_time_type>, std::string> known;
  std::error_code error;
  const std::pair version(path, fs::last_write_time(path, error));
  if (const auto found = known.find(version); found != known.end()) return found->second;

  std::ifstream file;
  if (fs::is_regular_file(path, error)) file.open(path, std::ios::binary);
  std::string digest;
  std::string block(std::size_t{1} << 16U, '\0');
  while (file.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0)
    digest = digest_of(digest + digest_of({block.data(), static_cast<std::size_t>(file.gcount())}));
  if (!file.is_open() || file.bad()) return std::nullopt;
  return known[version] = digest;
}

}  // namespace switchbench::testbench
