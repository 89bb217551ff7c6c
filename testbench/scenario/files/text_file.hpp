#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "files/input_file.hpp"

namespace switchbench::testbench {

/// The one place where text is decoded. It streams a file in UTF-8, UTF-16 or UTF-32, with any line ends,
/// as UTF-8 with "\n" and no byte-order mark. Bytes of an 8-bit code page pass unchanged. Throws InputError
/// for a file that cannot be read or is not text.
class TextDecoder {
 public:
  explicit TextDecoder(const std::filesystem::path& path);

  /// Appends the next block. False at the end of the file.
  bool read(std::string& text);

  [[nodiscard]] const std::string& name() const { return file_.name(); }

 private:
  void fill();
  void detect_encoding();
  [[nodiscard]] std::uint32_t unit(std::size_t at) const;
  void decode_wide(std::string& text);
  void unify_line_ends(std::string& text, std::size_t from);

  InputFile file_;
  std::string raw_;
  std::size_t width_ = 1;  // bytes in a code unit
  bool big_endian_ = false;
  bool after_return_ = false;
};

/// A text file's lines, in constant memory.
class LineReader {
 public:
  static constexpr std::size_t max_line_bytes = 65'536;

  explicit LineReader(const std::filesystem::path& path) : decoder_(path) {}

  /// The next line, without its end; valid until the next call. False at the end of the file.
  bool next(std::string_view& line);

  /// Of the last line read, from 1.
  [[nodiscard]] std::uint64_t number() const { return number_; }

 private:
  TextDecoder decoder_;
  std::string text_;
  std::size_t start_ = 0;
  std::uint64_t number_ = 0;
};

/// A whole text file, decoded. Throws InputError if it cannot be read or holds more than `max_bytes`.
[[nodiscard]] std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace switchbench::testbench
