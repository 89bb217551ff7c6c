#pragma once

#include <array>
#include <deque>
#include <vector>

#include <tlm>

#include <switchbench/tlm/packet.hpp>

namespace switchbench {

/// A write with room for its own data and tag.
class Payload final : public tlm::tlm_generic_payload {
 public:
  explicit Payload(tlm::tlm_mm_interface& pool);
  ~Payload() override;

  [[nodiscard]] PacketTag& tag() { return extension_.tag; }
  [[nodiscard]] const PacketTag& tag() const { return extension_.tag; }

  /// See PacketExtension::gate.
  void ask_for_gate(const ClassGate** gate) { extension_.gate = gate; }

  /// Makes this a write of `Packet::short_size` bytes to `address`, and returns them to be filled.
  unsigned char* prepare(Port address) {
    aim(address, short_data_.data(), Packet::short_size);
    return short_data_.data();
  }

  /// Makes this a write to `address` of one copy of a stored packet.
  void load(const Packet& packet, Port address, std::uint32_t copy) {
    tag() = packet.tag;
    tag().fanout = 1;
    tag().copy = static_cast<std::uint16_t>(packet.tag.copy + copy);
    if (packet.attached) return load_attachment(*packet.attachment, address);
    prepare(address);
    short_data_ = packet.short_data;
  }

 private:
  friend class PayloadPool;

  void aim(Port address, unsigned char* data, unsigned size) {
    set_address(address);
    set_data_ptr(data);
    set_data_length(size);
    set_streaming_width(size);
    set_dmi_allowed(false);
    set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
  }
  void load_attachment(const Packet::Attachment& attachment, Port address);

  PacketExtension extension_;
  std::array<unsigned char, Packet::short_size> short_data_{};
  const tlm::tlm_mm_interface* pool_;
  Payload* next_free_ = nullptr;
  std::vector<unsigned char> long_data_;
};

/// The memory manager of an initiator's payloads.
class PayloadPool final : public tlm::tlm_mm_interface {
 public:
  /// A payload with one reference, which the caller releases.
  [[nodiscard]] Payload& acquire() {
    if (free_ == nullptr) grow();
    Payload& payload = *free_;
    free_ = payload.next_free_;
    return payload;
  }

  /// As `payload.release()`, but quicker for the last reference to one of this pool's.
  void release(Payload& payload) {
    if (payload.get_ref_count() != 1 || payload.pool_ != this) return payload.release();
    keep(payload);
  }

  /// How many payloads have ever been needed at once.
  [[nodiscard]] std::size_t size() const { return payloads_.size(); }

 private:
  void grow();
  void free(tlm::tlm_generic_payload* released) override;

  /// A free payload already has the reference of its next user.
  void keep(Payload& payload) {
    payload.next_free_ = free_;
    free_ = &payload;
    payload.reset();
  }

  std::deque<Payload> payloads_;
  Payload* free_ = nullptr;
};

}  // namespace switchbench
