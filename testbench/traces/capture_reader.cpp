#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <pcap/pcap.h>

#include "files/text_file.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::testbench {
namespace {

/// Seconds by which a stamp may be early, as when several queues of one card are captured together.
constexpr double max_disorder = 1;

/// The captured part of a frame.
struct Frame {
  const unsigned char* bytes;
  std::size_t size;

  /// A big-endian field, if it was captured.
  [[nodiscard]] std::optional<std::uint32_t> field(std::size_t at, std::size_t width) const {
    if (at + width > size) return std::nullopt;
    std::uint32_t value = 0;
    for (std::size_t byte = at; byte < at + width; ++byte) value = (value << 8U) | bytes[byte];
    return value;
  }
};

/// Where the IP header starts, behind any VLAN tags; nothing if the frame holds another protocol.
std::optional<std::size_t> behind_ethertype(const Frame& frame, std::size_t type_at, std::size_t payload_at) {
  const std::uint32_t type = frame.field(type_at, 2).value_or(0);
  if (type == 0x0800 || type == 0x86DD) return payload_at;
  if (type != 0x8100 && type != 0x88A8) return std::nullopt;
  return payload_at < 64 ? behind_ethertype(frame, payload_at + 2, payload_at + 4) : std::nullopt;
}

std::optional<std::size_t> ip_header(const Frame& frame, int link_type) {
  switch (link_type) {
    case DLT_EN10MB:
      return behind_ethertype(frame, 12, 14);
    case DLT_LINUX_SLL:
      return behind_ethertype(frame, 14, 16);
    case DLT_LINUX_SLL2:
      return behind_ethertype(frame, 0, 20);
    case DLT_NULL:
    case DLT_LOOP:
      return 4;
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
      return 0;
    default:
      return std::nullopt;
  }
}

void read_addresses(const Frame& frame, int link_type, TracePacket& packet) {
  const std::optional<std::size_t> ip = ip_header(frame, link_type);
  const std::uint32_t version = ip ? frame.field(*ip, 1).value_or(0) >> 4U : 0;
  if (version == 4 || version == 6) {
    packet.input = frame.field(*ip + (version == 4 ? 12 : 20), 4);
    packet.output = frame.field(*ip + (version == 4 ? 16 : 36), 4);
  }
  if (packet.output || link_type != DLT_EN10MB) return;
  packet.input = frame.field(8, 4);
  packet.output = frame.field(2, 4);
}

/// pcap and pcapng, through libpcap's offline reader.
class CaptureReader final : public TraceReader {
 public:
  explicit CaptureReader(const std::filesystem::path& path) : name_(path.string()) {
    InputFile file = open_input(path);
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    capture_.reset(
        pcap_fopen_offline_with_tstamp_precision(file.get(), PCAP_TSTAMP_PRECISION_NANO, error.data()));
    if (!capture_) throw InputError(fmt::format("{}: not a readable capture: {}", name_, error.data()));
    static_cast<void>(file.release());  // pcap_close closes it
  }

  bool next(TracePacket& packet) override {
    pcap_pkthdr* header = nullptr;
    const unsigned char* bytes = nullptr;
    const int status = pcap_next_ex(capture_.get(), &header, &bytes);
    if (status == PCAP_ERROR_BREAK) return false;
    ++packets_;
    if (status != 1) reject(pcap_geterr(capture_.get()));
    if (header->len == 0) reject("its length on the wire is 0");
    if (packets_ == 1) origin_ = header->ts;

    // tv_usec holds nanoseconds.
    const double time = static_cast<double>(header->ts.tv_sec) - static_cast<double>(origin_.tv_sec) +
                        static_cast<double>(header->ts.tv_usec - origin_.tv_usec) / 1e9;
    if (time < latest_ - max_disorder) {
      reject(fmt::format("time goes back by {:g} s; sort the capture, as reordercap does", latest_ - time));
    }
    latest_ = std::max(latest_, time);
    packet = {};
    packet.time = latest_;
    packet.length = header->len;
    read_addresses({bytes, header->caplen}, pcap_datalink(capture_.get()), packet);
    return true;
  }

  [[nodiscard]] TraceFormat format() const override { return TraceFormat::pcap; }
  [[nodiscard]] std::string place() const override { return fmt::format("{}: packet {}", name_, packets_); }

 private:
  std::string name_;
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> capture_{nullptr, pcap_close};
  std::uint64_t packets_ = 0;
  timeval origin_{};
  double latest_ = 0;
};

}  // namespace

std::unique_ptr<TraceReader> open_capture(const std::filesystem::path& path) {
  return std::make_unique<CaptureReader>(path);
}

}  // namespace switchbench::testbench
