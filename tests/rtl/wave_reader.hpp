#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include <gtest/gtest.h>

namespace switchbench::rtl {

/// A signal's known values, by time in picoseconds.
using History = std::map<std::uint64_t, std::uint64_t>;
/// By dotted name.
using Histories = std::map<std::string, History>;

/// Reads a VCD or FST file, by its ending.
Histories read_waves(const std::string& path);

/// The endings that this build can write.
std::vector<std::string> wave_endings();

/// Gives each test an empty folder, and a path in it with the ending under test.
class WavesFixture : public testing::TestWithParam<std::string> {
 protected:
  WavesFixture();
  ~WavesFixture() override;

  [[nodiscard]] std::ptrdiff_t files_in_folder() const;

  std::filesystem::path folder;
  std::string path;
};

}  // namespace switchbench::rtl
