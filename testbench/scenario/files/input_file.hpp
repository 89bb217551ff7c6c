#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

struct gzFile_s;

namespace switchbench::testbench {

/// A file's bytes, unpacked if it is compressed with gzip. Throws InputError with the file's name.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);

  /// Reads `size` bytes, or fewer at the end of the file, and returns their number.
  std::size_t read(char* bytes, std::size_t size);
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
};

}  // namespace switchbench::testbench
