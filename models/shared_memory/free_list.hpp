#pragma once

#include <cstdint>
#include <vector>

namespace switchbench::models::shared_memory {

using Address = std::uint32_t;

/// The cell memory's unused addresses: a stack of those given back, above a counter of those never used.
class FreeList {
 public:
  explicit FreeList(std::uint32_t size) : size_(size) {}

  [[nodiscard]] std::uint32_t handed_out() const {
    return never_used_ - static_cast<std::uint32_t>(returned_.size());
  }
  [[nodiscard]] std::uint32_t available() const { return size_ - handed_out(); }

  /// One must be available.
  [[nodiscard]] Address take() {
    if (returned_.empty()) return never_used_++;
    const Address address = returned_.back();
    returned_.pop_back();
    return address;
  }

  void give_back(Address address) { returned_.push_back(address); }

 private:
  std::uint32_t size_;
  Address never_used_ = 0;
  std::vector<Address> returned_;
};

}  // namespace switchbench::models::shared_memory
