#include "files/text_file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include <fmt/core.h>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  std::string text;
  std::array<char, 1U << 16U> block{};
  while (file && text.size() <= max_bytes) {
    const std::size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (size == 0) break;
    text.append(block.data(), size);
  }
  if (!file || std::ferror(file.get()) != 0) {
    throw InputError(fmt::format("{}: cannot read it: {}", path.string(), std::strerror(errno)));
  }
  if (text.size() > max_bytes) {
    throw InputError(fmt::format("{}: larger than the limit of {} MiB", path.string(), max_bytes >> 20U));
  }
  return text;
}

}  // namespace switchbench::testbench
