#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <tlm>

#include <switchbench/tlm/units.hpp>

namespace switchbench {

/// What a packet carries besides its address and data.
struct PacketTag {
  std::uint64_t id = 0;      ///< The sender's; a fabric passes it on and names it when it drops.
  Ticks created = 0;         ///< The sender's time stamp, passed on.
  Ticks accepted = 0;        ///< When the last fabric took the packet in.
  float length = 0;          ///< Slots on a unit-rate line of an unslotted fabric; 0 goes by the data's size.
  std::uint16_t fanout = 1;  ///< Copies asked of the next fabric.
  std::uint16_t copy = 0;    ///< Which copy this is, from 0.
  std::uint16_t bytes = 0;   ///< On a line that carries packets in bytes; 0 goes by the data's size.
  std::uint16_t link = 0;    ///< The flow-controlled input by which it last entered a fabric.
  std::uint8_t traffic_class = 0;  ///< 0 is the most urgent.
  /// Whether this write is a part of a packet that its input sends cell by cell, and not the last.
  bool more = false;
  std::uint16_t cells = 1;  ///< Its length in a slotted fabric. One with lines goes by `bytes`.
};

/// Chooses the output for a write; nothing is an address error. It may be asked more than once, and must
/// give the same answer.
using Route = std::function<std::optional<Port>(std::uint64_t address, const PacketTag& tag)>;

struct Packet;

/// A link's credits and pauses, as the sender that feeds it sees them.
class ClassGate {
 public:
  /// A bit mask of the classes that may not begin a packet, counting those `under_way` to the link as
  /// arrived.
  [[nodiscard]] virtual std::uint32_t stopped_classes(const std::vector<const Packet*>& under_way) const = 0;

 protected:
  ~ClassGate() = default;
};

/// The ignorable extension that holds the tag. A write without it is one unicast packet.
struct PacketExtension : tlm::tlm_extension<PacketExtension> {
  PacketTag tag;
  /// Set by a sender that can stop class by class. A target may name its gate there, and then need not
  /// withhold END_REQ, which stops every class. It belongs to one hop, so a copy has none.
  const ClassGate** gate = nullptr;

  [[nodiscard]] tlm::tlm_extension_base* clone() const override {
    auto* copy = new PacketExtension;
    copy->tag = tag;
    return copy;
  }
  void copy_from(const tlm::tlm_extension_base& other) override {
    tag = static_cast<const PacketExtension&>(other).tag;
  }
};

/// A packet stored in a fabric. Writes are posted, so it keeps its own copy of the data.
struct Packet {
  static constexpr std::uint32_t short_size = 16;

  /// Data of any size but `short_size` or that streams, and other people's extensions.
  struct Attachment {
    struct Free {
      void operator()(tlm::tlm_extension_base* extension) const { extension->free(); }
    };

    std::vector<unsigned char> data;
    std::vector<std::pair<unsigned, std::unique_ptr<tlm::tlm_extension_base, Free>>> extensions;
    unsigned streaming_width = 0;
    std::optional<std::uint64_t> address;  ///< Of a packet that was routed.
  };

  PacketTag tag;
  Packet* next = nullptr;  ///< For the one queue that holds the packet.
  std::uint16_t input = 0;
  std::uint16_t output = 0;  ///< The address of the write, unless a Route chose it.
  std::uint16_t copies = 0;  ///< Copies that have neither left nor been dropped.
  bool attached = false;     ///< The data is in `attachment` rather than `short_data`.
  std::array<unsigned char, short_size> short_data{};
  std::unique_ptr<Attachment> attachment;

  [[nodiscard]] std::size_t size() const { return attached ? attachment->data.size() : short_size; }
};

/// Owns a fabric's packets and reuses them, so that a steady run allocates nothing.
class PacketPool {
 public:
  PacketPool() = default;
  /// With a `route`, a packet keeps its address, and leaves with it.
  explicit PacketPool(Route route) : route_(std::move(route)) {}
  /// Whether a write can become a packet: TLM_OK_RESPONSE, or the error to answer it with.
  [[nodiscard]] static tlm::tlm_response_status vet(const tlm::tlm_generic_payload& write, Port outputs,
                                                    std::uint32_t max_fanout) {
    return vet(write, write.get_extension<PacketExtension>(), outputs, max_fanout);
  }
  /// The same for a caller that has looked up the write's extension, which may be null.
  [[nodiscard]] static tlm::tlm_response_status vet(const tlm::tlm_generic_payload& write,
                                                    const PacketExtension* extension, Port outputs,
                                                    std::uint32_t max_fanout) {
    return check(write, extension, write.get_address() < outputs, max_fanout);
  }
  /// The same by this pool's route. `store` must follow before the next call.
  [[nodiscard]] tlm::tlm_response_status route(const tlm::tlm_generic_payload& write,
                                               const PacketExtension* extension, Port outputs,
                                               std::uint32_t max_fanout) {
    return check(write, extension, (route_ ? find_output(write, extension) : write.get_address()) < outputs,
                 max_fanout);
  }

  /// The output of the write that `route` has just passed.
  [[nodiscard]] Port output_of(const tlm::tlm_generic_payload& write) const {
    return route_ ? routed_to_ : static_cast<Port>(write.get_address());
  }

  /// Copies a vetted write that `input` accepted at `time`.
  [[nodiscard]] Packet& store(const tlm::tlm_generic_payload& write, Port input, Ticks time) {
    return store(write, write.get_extension<PacketExtension>(), input, time);
  }
  [[nodiscard]] Packet& store(const tlm::tlm_generic_payload& write, const PacketExtension* extension,
                              Port input, Ticks time) {
    Packet& packet =
        make(input, static_cast<Port>(write.get_address()), extension != nullptr ? extension->tag.fanout : 1);
    // Copied field by field, since the sender has just written them and a wider load would wait for those
    // stores.
    if (extension != nullptr) {
      const PacketTag& tag = extension->tag;
      packet.tag = {tag.id,   tag.created,       time,     tag.length, tag.fanout, tag.copy, tag.bytes,
                    tag.link, tag.traffic_class, tag.more, tag.cells};
    } else {
      packet.tag = {0, time, time};
    }
    if (route_) {
      keep_address(packet, write);
    } else if (write.get_data_length() != Packet::short_size ||
               write.get_streaming_width() != Packet::short_size || has_foreign_extension(write)) {
      attach(packet, write);
    } else {
      const unsigned char* data = write.get_data_ptr();
      std::memcpy(packet.short_data.data(), data, Packet::short_size / 2);
      std::memcpy(packet.short_data.data() + Packet::short_size / 2, data + Packet::short_size / 2,
                  Packet::short_size / 2);
    }
    return packet;
  }

  /// Makes a packet of one `copy` of another pool's, for `output`. The caller sets its input.
  [[nodiscard]] Packet& store(const Packet& original, std::uint32_t copy, Port output, Ticks time) {
    Packet& packet = make(0, output, 1);
    packet.tag = original.tag;
    packet.tag.accepted = time;
    packet.tag.fanout = 1;
    packet.tag.copy = static_cast<std::uint16_t>(original.tag.copy + copy);
    packet.short_data = original.short_data;
    if (original.attached) attach(packet, *original.attachment);
    return packet;
  }

  /// A packet whose tag and short data the caller fills in.
  [[nodiscard]] Packet& make(Port input, Port output, std::uint32_t copies) {
    if (free_ == nullptr) grow();
    Packet& packet = *free_;
    free_ = packet.next;
    packet.next = nullptr;
    packet.input = static_cast<std::uint16_t>(input);
    packet.output = static_cast<std::uint16_t>(output);
    packet.copies = static_cast<std::uint16_t>(copies);
    packet.attached = false;
    return packet;
  }

  /// Accounts for copies that left or were dropped, and takes the packet back after its last.
  void release(Packet& packet, std::uint32_t copies = 1) {
    packet.copies = static_cast<std::uint16_t>(packet.copies - copies);
    if (packet.copies != 0) return;
    packet.next = free_;
    free_ = &packet;
  }

 private:
  static tlm::tlm_response_status check(const tlm::tlm_generic_payload& write,
                                        const PacketExtension* extension, bool has_output,
                                        std::uint32_t max_fanout) {
    if (!write.is_write()) return tlm::TLM_COMMAND_ERROR_RESPONSE;
    if (!has_output) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (write.get_byte_enable_ptr() != nullptr) return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
    if (write.get_data_ptr() == nullptr || write.get_data_length() == 0) return tlm::TLM_BURST_ERROR_RESPONSE;
    if (extension != nullptr && (extension->tag.fanout == 0 || extension->tag.fanout > max_fanout)) {
      return tlm::TLM_GENERIC_ERROR_RESPONSE;
    }
    return tlm::TLM_OK_RESPONSE;
  }

  Port find_output(const tlm::tlm_generic_payload& write, const PacketExtension* extension);
  void keep_address(Packet& packet, const tlm::tlm_generic_payload& write) const;
  void grow();
  void attach(Packet& packet, const tlm::tlm_generic_payload& write) const;
  static void attach(Packet& packet, const Packet::Attachment& original);
  [[nodiscard]] bool has_foreign_extension(const tlm::tlm_generic_payload& write) const {
    for (unsigned index = 0; index < extension_types_; ++index) {
      if (index != PacketExtension::ID && write.get_extension(index) != nullptr) return true;
    }
    return false;
  }

  Route route_;
  Port routed_to_ = 0;
  std::deque<Packet> packets_;
  Packet* free_ = nullptr;
  unsigned extension_types_ = tlm::max_num_extensions();
};

}  // namespace switchbench
