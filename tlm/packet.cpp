#include <cstring>

#include <switchbench/tlm/packet.hpp>

namespace switchbench {

namespace {

/// A sender that never set it does not stream.
unsigned streaming_width_of(const tlm::tlm_generic_payload& write) {
  return write.get_streaming_width() != 0 ? write.get_streaming_width() : write.get_data_length();
}

}  // namespace

void PacketPool::grow() { free_ = &packets_.emplace_back(); }

Port PacketPool::find_output(const tlm::tlm_generic_payload& write, const PacketExtension* extension) {
  return routed_to_ = route_(write.get_address(), extension != nullptr ? extension->tag : PacketTag{})
                          .value_or(~Port{0});
}

void PacketPool::keep_address(Packet& packet, const tlm::tlm_generic_payload& write) const {
  attach(packet, write);
  packet.attachment->address = write.get_address();
  packet.output = static_cast<std::uint16_t>(routed_to_);
}

void PacketPool::attach(Packet& packet, const tlm::tlm_generic_payload& write) const {
  packet.attached = route_ || write.get_data_length() != Packet::short_size ||
                    streaming_width_of(write) != Packet::short_size || has_foreign_extension(write);
  if (!packet.attached)
    return static_cast<void>(std::memcpy(packet.short_data.data(), write.get_data_ptr(), Packet::short_size));
  if (!packet.attachment) packet.attachment = std::make_unique<Packet::Attachment>();
  packet.attachment->data.assign(write.get_data_ptr(), write.get_data_ptr() + write.get_data_length());
  packet.attachment->streaming_width = streaming_width_of(write);
  packet.attachment->address.reset();
  auto& extensions = packet.attachment->extensions;
  extensions.clear();
  for (unsigned index = 0; index < extension_types_; ++index) {
    const tlm::tlm_extension_base* foreign = write.get_extension(index);
    if (index == PacketExtension::ID || foreign == nullptr) continue;
    // An extension that belongs to one hop declines to be cloned.
    if (tlm::tlm_extension_base* clone = foreign->clone()) extensions.emplace_back(index, clone);
  }
}

void PacketPool::attach(Packet& packet, const Packet::Attachment& original) {
  packet.attached = true;
  if (!packet.attachment) packet.attachment = std::make_unique<Packet::Attachment>();
  Packet::Attachment& own = *packet.attachment;
  own.data = original.data;
  own.streaming_width = original.streaming_width;
  own.address = original.address;
  own.extensions.clear();
  for (const auto& [index, extension] : original.extensions) {
    if (tlm::tlm_extension_base* clone = extension->clone()) own.extensions.emplace_back(index, clone);
  }
}

}  // namespace switchbench
