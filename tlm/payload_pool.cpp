#include <switchbench/tlm/payload_pool.hpp>

namespace switchbench {

Payload::Payload(tlm::tlm_mm_interface& pool) : tlm_generic_payload(&pool), pool_(&pool) {
  set_write();
  set_extension(&extension_);
}

// The base class would delete the extension, which is a member.
Payload::~Payload() { clear_extension(&extension_); }

void Payload::load_attachment(const Packet::Attachment& attachment, Port address) {
  long_data_ = attachment.data;
  aim(address, long_data_.data(), static_cast<unsigned>(long_data_.size()));
  if (attachment.address) set_address(*attachment.address);
  if (attachment.streaming_width != 0) set_streaming_width(attachment.streaming_width);
  for (const auto& [index, extension] : attachment.extensions) set_auto_extension(index, extension->clone());
}

void PayloadPool::grow() {
  free_ = &payloads_.emplace_back(*this);
  free_->acquire();
}

void PayloadPool::free(tlm::tlm_generic_payload* released) {
  released->acquire();
  keep(*static_cast<Payload*>(released));
}

}  // namespace switchbench
