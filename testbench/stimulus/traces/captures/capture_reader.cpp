#include "traces/captures/capture_reader.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>
#include <pcap/pcap.h>

#include "files/input_file.hpp"
#include "traces/captures/link_layers.hpp"

namespace switchbench::testbench {
namespace {

class CaptureReader final : public TraceReader {
 public:
  CaptureReader(const std::filesystem::path& path, Revision revision)
      : name_(path.string()),
        revision_(revision),
        next_generation_(capture_format(path) == CaptureFormat::pcapng) {
    try {
      frames_ = next_generation_ ? open_pcapng(path) : open_pcap(path);
    } catch (const BadCapture& error) {
      throw InputError(fmt::format("{}: not a readable capture: {}", name_, error.what()));
    }
  }

  bool next(TracePacket& packet) override {
    Frame frame;
    ++number_;
    try {
      status_ = frames_->next(frame);
    } catch (const BadCapture& error) {
      reject(error.what());
    }
    if (status_ != FrameReader::Status::frame) {
      timeline_.finish(name_);
      return false;
    }
    if (frame.wire_length == 0) reject("its length on the wire is 0");
    link_types_.insert(frame.link_type);
    packet = {};
    packet.time = revision_ == Revision::first ? first_revision_time(frame.stamp.value_or(0))
                                               : timeline_.place(frame.stamp, *this);
    packet.length = frame.wire_length;
    packet.lacks_checksum = !frame.has_checksum;
    read_addresses(frame, revision_, packet);
    return true;
  }

  [[nodiscard]] TraceFormat format() const override { return TraceFormat::pcap; }
  [[nodiscard]] std::string place() const override { return fmt::format("{}: packet {}", name_, number_); }

  [[nodiscard]] std::vector<std::string> remarks() const override {
    std::string links;
    for (const int type : link_types_) {
      const char* name = pcap_datalink_val_to_description(type);
      links += (links.empty() ? "" : " and ") + (name != nullptr ? name : fmt::format("link type {}", type));
    }
    std::vector<std::string> remarks = timeline_.remarks();
    remarks.insert(remarks.begin(),
                   fmt::format("Read as {} of {}: time stamps, and lengths on the wire in bytes.",
                               next_generation_ ? "pcapng" : "pcap", links));
    if (status_ == FrameReader::Status::cut)
      remarks.push_back(
          fmt::format("The file is cut short after packet {}; the rest of it is left out.", number_ - 1));
    return remarks;
  }

 private:
  /// It rounds the seconds and the nanoseconds apart.
  double first_revision_time(Stamp stamp) {
    if (number_ == 1) first_ = stamp;
    const Stamp seconds = stamp / stamp_second - first_ / stamp_second;
    const Stamp nanoseconds =
        stamp % stamp_second / stamp_nanosecond - first_ % stamp_second / stamp_nanosecond;
    return latest_ = std::max(latest_, static_cast<double>(seconds) + static_cast<double>(nanoseconds) / 1e9);
  }

  std::string name_;
  Revision revision_;
  bool next_generation_;
  std::unique_ptr<FrameReader> frames_;
  FrameReader::Status status_ = FrameReader::Status::frame;
  std::uint64_t number_ = 0;  // of the packet being read, from 1
  std::set<int> link_types_;
  TraceTimeline timeline_{true};
  Stamp first_ = 0;
  double latest_ = 0;
};

}  // namespace

std::optional<CaptureFormat> capture_format(const std::filesystem::path& path) {
  // In microseconds, in nanoseconds and as Kuznetzov modified it.
  constexpr std::array<std::string_view, 3> pcap_magics = {"\xA1\xB2\xC3\xD4", "\xA1\xB2\x3C\x4D",
                                                           "\xA1\xB2\xCD\x34"};
  std::string head(12, '\0');
  InputFile(path).read(head.data(), head.size());
  const auto holds = [&](std::size_t at, std::string_view magic) {
    const auto bytes = head.begin() + static_cast<std::ptrdiff_t>(at);
    return std::equal(magic.begin(), magic.end(), bytes) || std::equal(magic.rbegin(), magic.rend(), bytes);
  };
  // Text may start with the same line ends as pcapng, but not go on with its byte-order magic.
  if (holds(0, "\n\r\r\n") && holds(8, "\x1A\x2B\x3C\x4D")) return CaptureFormat::pcapng;
  const bool pcap = std::any_of(pcap_magics.begin(), pcap_magics.end(),
                                [&](std::string_view magic) { return holds(0, magic); });
  return pcap ? std::optional(CaptureFormat::pcap) : std::nullopt;
}

std::unique_ptr<TraceReader> open_capture(const std::filesystem::path& path, Revision revision) {
  return std::make_unique<CaptureReader>(path, revision);
}

}  // namespace switchbench::testbench
