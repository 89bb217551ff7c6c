// The format is that of Tuexen and others, "PCAP Next Generation (pcapng) Capture File Format". libpcap reads
// it only where all the interfaces are alike.
#include <algorithm>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <pcap/dlt.h>

#include "files/input_file.hpp"
#include "traces/captures/frame.hpp"

namespace switchbench::testbench {
namespace {

enum BlockType : std::uint32_t {
  interface_description = 1,
  obsolete_packet = 2,
  simple_packet = 3,
  enhanced_packet = 6,
  section_header = 0x0A0D0D0A,
};
enum OptionCode {
  end_of_options = 0,
  packet_flags = 2,
  stamp_resolution = 9,
  checksum_length = 13,
  stamp_offset = 14
};

constexpr std::size_t body_at = 8;       // behind the type and the length
constexpr std::size_t least_block = 12;  // with the length again at the end
constexpr std::size_t largest_block = std::size_t{1} << 27U;
constexpr int linktype_raw = 101;  // the one type that we read whose DLT_ value differs

class PcapngReader final : public FrameReader {
 public:
  explicit PcapngReader(const std::filesystem::path& path) : file_(path) {}

  Status next(Frame& frame) override {
    for (;;) {
      if (const Status status = read_block(); status != Status::frame) return status;
      const std::uint64_t type = number(0, 4);
      if (type == section_header) {
        if (number(body_at + 4, 2) != 1) throw BadCapture("this version of pcapng is unknown");
        interfaces_.clear();
      } else if (type == interface_description) {
        interfaces_.push_back(read_interface());
      } else if (type == simple_packet || type == enhanced_packet || type == obsolete_packet) {
        frame = type == simple_packet ? unstamped_frame() : stamped_frame(type == enhanced_packet ? 4 : 2);
        return Status::frame;
      }
    }
  }

 private:
  struct Interface {
    int link_type = 0;
    std::uint64_t snap_length = 0;  // 0 if there is none
    std::uint64_t ticks_per_second = 1'000'000;
    std::int64_t offset_seconds = 0;
    bool has_checksums = false;
  };

  /// Leaves the block in `block_`, without its closing length.
  Status read_block() {
    block_.resize(least_block);
    if (const std::size_t size = file_.read(block_.data(), least_block); size < least_block)
      return size == 0 ? Status::end : Status::cut;
    if (number(0, 4) == section_header) big_endian_ = block_[body_at] == '\x1A';
    const std::uint64_t length = number(4, 4);
    if (length < least_block || length % 4 != 0 || length > largest_block)
      throw BadCapture(fmt::format("a block has the impossible length {}", length));
    block_.resize(length);
    if (file_.read(block_.data() + least_block, length - least_block) < length - least_block)
      return Status::cut;
    if (number(length - 4, 4) != length) throw BadCapture("the two lengths of a block differ");
    block_.resize(length - 4);
    return Status::frame;
  }

  [[nodiscard]] std::string_view bytes(std::size_t at, std::uint64_t size) const {
    if (at + size > block_.size()) throw BadCapture("a block is too short for what it says that it holds");
    return std::string_view(block_).substr(at, size);
  }

  [[nodiscard]] std::uint64_t number(std::size_t at, std::size_t size) const {
    const std::string_view field = bytes(at, size);
    std::uint64_t value = 0;
    for (std::size_t byte = 0; byte < size; ++byte)
      value = value << 8U | static_cast<unsigned char>(field[big_endian_ ? byte : size - 1 - byte]);
    return value;
  }

  /// The top bit says whether the rest is a negative power of 2 or of 10.
  static std::uint64_t ticks_per_second(std::uint64_t resolution) {
    const bool binary = resolution >= 0x80;
    const std::uint64_t power = resolution % 0x80;
    if (power > (binary ? 63 : 19)) throw BadCapture("an interface's time stamps are impossibly fine");
    std::uint64_t ticks = 1;
    for (std::uint64_t step = 0; step < power; ++step) ticks *= binary ? 2 : 10;
    return ticks;
  }

  [[nodiscard]] bool is_option(std::size_t at) const {
    return at < block_.size() && number(at, 2) != end_of_options;
  }
  [[nodiscard]] std::size_t next_option(std::size_t at) const {
    return at + 4 + (number(at + 2, 2) + 3) / 4 * 4;
  }

  [[nodiscard]] Interface read_interface() const {
    const auto link_type = static_cast<int>(number(body_at, 2));
    Interface interface { link_type == linktype_raw ? DLT_RAW : link_type, number(body_at + 4, 4) };
    for (std::size_t at = body_at + 8; is_option(at); at = next_option(at)) {
      if (number(at, 2) == checksum_length) interface.has_checksums = number(at + 4, 1) != 0;
      if (number(at, 2) == stamp_resolution) interface.ticks_per_second = ticks_per_second(number(at + 4, 1));
      if (number(at, 2) == stamp_offset)
        interface.offset_seconds = static_cast<std::int64_t>(number(at + 4, 8));
    }
    return interface;
  }

  [[nodiscard]] const Interface& interface(std::uint64_t index) const {
    if (index >= interfaces_.size())
      throw BadCapture(fmt::format("its interface, {}, has not been described", index));
    return interfaces_[index];
  }

  [[nodiscard]] Frame stamped_frame(std::size_t interface_bytes) const {
    const Interface& source = interface(number(body_at, interface_bytes));
    const std::uint64_t ticks = number(body_at + 4, 4) << 32U | number(body_at + 8, 4);
    const Stamp stamp = ticks * stamp_second / source.ticks_per_second + source.offset_seconds * stamp_second;
    Frame frame{stamp, static_cast<std::uint32_t>(number(body_at + 16, 4)), source.link_type,
                bytes(body_at + 20, number(body_at + 12, 4)), source.has_checksums};
    // Bits 5 to 8 of a packet's flags give the length of its own.
    for (std::size_t at = body_at + 20 + (frame.bytes.size() + 3) / 4 * 4; is_option(at);
         at = next_option(at))
      frame.has_checksum |= number(at, 2) == packet_flags && (number(at + 4, 4) >> 5U & 15U) != 0;
    return frame;
  }

  [[nodiscard]] Frame unstamped_frame() const {
    const Interface& source = interface(0);
    const std::uint64_t length = number(body_at, 4);
    return {std::nullopt, static_cast<std::uint32_t>(length), source.link_type,
            bytes(body_at + 4, source.snap_length == 0 ? length : std::min(length, source.snap_length)),
            source.has_checksums};
  }

  InputFile file_;
  std::string block_;
  bool big_endian_ = false;
  std::vector<Interface> interfaces_;  // of the section at hand
};

}  // namespace

std::unique_ptr<FrameReader> open_pcapng(const std::filesystem::path& path) {
  return std::make_unique<PcapngReader>(path);
}

}  // namespace switchbench::testbench
