#include "files/text_file.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = 16'384;

struct Mark {
  std::string_view bytes;
  std::size_t width;
  bool big_endian;
};

constexpr std::array<Mark, 5> byte_order_marks = {{{"\xEF\xBB\xBF"sv, 1, false},
                                                   {"\xFF\xFE\0\0"sv, 4, false},
                                                   {"\0\0\xFE\xFF"sv, 4, true},
                                                   {"\xFF\xFE"sv, 2, false},
                                                   {"\xFE\xFF"sv, 2, true}}};

constexpr std::array<std::pair<std::string_view, const char*>, 5> packed_files = {
    {{"PK\x03\x04"sv, "a zip archive or a spreadsheet, not text; unpack it, or save it as CSV"},
     {"\x1F\x8B"sv, "compressed with gzip twice; unpack it first"},
     {"\x1F\x9D"sv, "compressed with compress; unpack it first"},
     {"\xFD\x37zXZ"sv, "compressed with xz; unpack it first"},
     {"\x28\xB5\x2F\xFD"sv, "compressed with zstd; unpack it first"}}};

void append_utf8(std::string& text, std::uint32_t code) {
  constexpr std::array<std::uint32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
  unsigned rest = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(lead[rest] | (code >> (6 * rest)));
  while (rest-- != 0) text += static_cast<char>(0x80U | ((code >> (6 * rest)) & 0x3FU));
}

}  // namespace

TextDecoder::TextDecoder(const std::filesystem::path& path) : file_(path) {
  fill();
  for (const auto& [magic, what] : packed_files) {
    if (raw_.rfind(magic, 0) == 0) throw InputError(fmt::format("{}: the file is {}", name(), what));
  }
  detect_encoding();
}

void TextDecoder::fill() {
  const std::size_t kept = raw_.size();
  raw_.resize(block_bytes);
  raw_.resize(kept + file_.read(raw_.data() + kept, block_bytes - kept));
}

void TextDecoder::detect_encoding() {
  for (const Mark& mark : byte_order_marks) {
    if (raw_.rfind(mark.bytes, 0) != 0) continue;
    width_ = mark.width;
    big_endian_ = mark.big_endian;
    raw_.erase(0, mark.bytes.size());
    return;
  }
  // Unmarked UTF-16 shows in its digits and spaces, whose high bytes are zero.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < raw_.size(); ++at) zeros[at % 2] += raw_[at] == 0 ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) <= raw_.size() / 8) return;
  width_ = 2;
  big_endian_ = zeros[0] > zeros[1];
}

std::uint32_t TextDecoder::unit(std::size_t at) const {
  std::uint32_t code = 0;
  for (std::size_t byte = 0; byte < width_; ++byte) {
    code = (code << 8U) | static_cast<unsigned char>(raw_[at + (big_endian_ ? byte : width_ - 1 - byte)]);
  }
  return code;
}

/// Leaves in `raw_` a character that the block's end has cut.
void TextDecoder::decode_wide(std::string& text) {
  std::size_t at = 0;
  for (; at + width_ <= raw_.size(); at += width_) {
    std::uint32_t code = unit(at);
    if (width_ == 2 && (code & 0xFC00U) == 0xD800) {
      if (at + 4 > raw_.size()) break;
      const std::uint32_t low = unit(at += 2);
      if ((low & 0xFC00U) == 0xDC00) code = 0x10000 + ((code & 0x3FFU) << 10U) + (low & 0x3FFU);
    }
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
      throw InputError(fmt::format("{}: binary data, or damaged UTF-{} text", name(), 8 * width_));
    append_utf8(text, code);
  }
  if (at == 0)
    throw InputError(fmt::format("{}: binary data, or UTF-{} text that is cut short", name(), 8 * width_));
  raw_.erase(0, at);
}

void TextDecoder::unify_line_ends(std::string& text, std::size_t from) {
  char* kept = text.data() + from;
  bool after_return = after_return_;
  for (const char letter : std::string_view(text).substr(from)) {
    if (static_cast<unsigned char>(letter) < '\t') throw InputError(name() + ": binary data, not text");
    // Ctrl-Z is how DOS ends a file.
    if (letter != '\n' || !after_return) *kept++ = letter == '\r' || letter == '\x1A' ? '\n' : letter;
    after_return = letter == '\r';
  }
  after_return_ = after_return;
  text.resize(static_cast<std::size_t>(kept - text.data()));
}

bool TextDecoder::read(std::string& text) {
  fill();
  if (raw_.empty()) return false;
  const std::size_t from = text.size();
  if (width_ == 1) {
    text += raw_;
    raw_.clear();
  } else {
    decode_wide(text);
  }
  unify_line_ends(text, from);
  return true;
}

bool LineReader::next(std::string_view& line) {
  std::size_t end = text_.find('\n', start_);
  while (end == std::string::npos && text_.size() - start_ <= max_line_bytes) {
    text_.erase(0, start_);
    start_ = 0;
    if (!decoder_.read(text_)) {
      if (text_.empty()) return false;
      text_ += '\n';
    }
    end = text_.find('\n');
  }
  ++number_;
  if (end - start_ > max_line_bytes) {
    throw InputError(fmt::format("{}:{}: the line is longer than the limit of {} bytes", decoder_.name(),
                                 number_, max_line_bytes));
  }
  line = std::string_view(text_).substr(start_, end - start_);
  start_ = end + 1;
  return true;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::error_code unknown;
  const bool too_large = std::filesystem::file_size(path, unknown) > max_bytes && !unknown;
  TextDecoder decoder(path);
  std::string text;
  while (too_large || decoder.read(text)) {
    if (too_large || text.size() > max_bytes)
      throw InputError(fmt::format("{}: larger than the limit of {} MiB", path.string(), max_bytes >> 20U));
  }
  return text;
}

}  // namespace switchbench::testbench
