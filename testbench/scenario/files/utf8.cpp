#include "files/utf8.hpp"

#include <array>

namespace switchbench::testbench {
namespace {

constexpr std::string_view stray_lead =
    "\xF4\x8F";  // The next byte is 0xBA or 0xBB from U+10FE80 to U+10FEFF.
constexpr unsigned stray_third = 0xB8;

}  // namespace

std::size_t utf8_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < size) return 0;
  char32_t code = lead & (0x7FU >> size);
  for (const char letter : text.substr(1, size - 1)) {
    const auto byte = static_cast<unsigned char>(letter);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least = {0x80, 0x800, 0x10000};
  return code < least[size - 2] || (code >= 0xD800 && code <= 0xDFFF) || code > 0x10FFFF ? 0 : size;
}

bool is_utf8(std::string_view text) { return with_stray_bytes_encoded(text).size() == text.size(); }

std::string with_stray_bytes_encoded(std::string_view bytes) {
  std::string text;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::size_t size = utf8_size(bytes.substr(at));
    at += size;
    if (size != 0) continue;
    const auto byte = static_cast<unsigned char>(bytes[at]);
    text.append(bytes.substr(copied, at - copied)).append(stray_lead);
    text += {static_cast<char>(stray_third + (byte >> 6U)), static_cast<char>(0x80U | (byte & 0x3FU))};
    copied = ++at;
  }
  return text.append(bytes.substr(copied));
}

std::string with_stray_bytes_restored(std::string_view text) {
  std::string bytes;
  for (std::size_t at = text.find(stray_lead); at != std::string_view::npos && at + 4 <= text.size();
       at = text.find(stray_lead)) {
    const unsigned top = static_cast<unsigned char>(text[at + 2]) - stray_third;
    const bool stray = top == 2 || top == 3;
    bytes += text.substr(0, stray ? at : at + 4);
    if (stray) bytes += static_cast<char>(top << 6U | (static_cast<unsigned char>(text[at + 3]) & 0x3FU));
    text.remove_prefix(at + 4);
  }
  return bytes.append(text);
}

}  // namespace switchbench::testbench
