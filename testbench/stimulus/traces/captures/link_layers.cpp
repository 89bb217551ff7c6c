#include "traces/captures/link_layers.hpp"

#include <pcap/dlt.h>

namespace switchbench::testbench {
namespace {

using Offset = std::optional<std::size_t>;

/// A big-endian field, if it was captured.
std::optional<std::uint32_t> field(const Frame& frame, std::size_t at, std::size_t width) {
  if (at + width > frame.bytes.size()) return std::nullopt;
  std::uint32_t value = 0;
  for (const char byte : frame.bytes.substr(at, width))
    value = (value << 8U) | static_cast<unsigned char>(byte);
  return value;
}

/// Where the IP header starts, behind any VLAN tags; nothing if the frame holds another protocol.
Offset behind_ethertype(const Frame& frame, std::size_t type_at, std::size_t payload_at) {
  const std::uint32_t type = field(frame, type_at, 2).value_or(0);
  if (type == 0x0800 || type == 0x86DD) return payload_at;
  if (type != 0x8100 && type != 0x88A8) return std::nullopt;
  return payload_at < 64 ? behind_ethertype(frame, payload_at + 2, payload_at + 4) : std::nullopt;
}

/// PPP may leave out its address and control bytes, and the first byte of its protocol (RFC 1661 and 1662).
/// Cisco's HDLC, which turns up under PPP's link types too, has an address that is neither.
Offset behind_serial_header(const Frame& frame, std::size_t at) {
  const std::uint32_t first = field(frame, at, 1).value_or(0);
  if (first == 0x0F || first == 0x8F) return behind_ethertype(frame, at + 2, at + 4);
  if (first == 0xFF) at += 2;
  if (field(frame, at, 1) == 0U) ++at;
  const std::uint32_t protocol = field(frame, at, 1).value_or(0);
  return protocol == 0x21 || protocol == 0x57 ? Offset(at + 1) : std::nullopt;
}

Offset ip_header_on_serial_link(const Frame& frame) {
  switch (frame.link_type) {
    case DLT_C_HDLC:
      return behind_ethertype(frame, 2, 4);
    case DLT_PPP:
    case DLT_PPP_SERIAL:
      return behind_serial_header(frame, 0);
    case DLT_PPP_WITH_DIR:
    case DLT_C_HDLC_WITH_DIR:
      return behind_serial_header(frame, 1);
    case DLT_PPP_ETHER:
      return behind_serial_header(frame, 6);
    default:
      return std::nullopt;
  }
}

Offset ip_header(const Frame& frame, Revision revision) {
  switch (frame.link_type) {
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
      return revision == Revision::first ? std::nullopt : ip_header_on_serial_link(frame);
  }
}

}  // namespace

void read_addresses(const Frame& frame, Revision revision, TracePacket& packet) {
  const Offset ip = ip_header(frame, revision);
  const std::uint32_t version = ip ? field(frame, *ip, 1).value_or(0) >> 4U : 0;
  if (version == 4 || version == 6) {
    packet.input = field(frame, *ip + (version == 4 ? 12 : 20), 4);
    packet.output = field(frame, *ip + (version == 4 ? 16 : 36), 4);
  }
  if (packet.output || frame.link_type != DLT_EN10MB) return;
  packet.input = field(frame, 8, 4);
  packet.output = field(frame, 2, 4);
}

}  // namespace switchbench::testbench
