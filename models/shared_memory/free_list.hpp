#pragma once

#include <cstdint>
#include <vector>

namespace switchbench::models::shared_memory {

using Address = std::uint32_t;

/// The cell memory's unused addresses: a stack of those given back, above those never used.
class FreeList {
 public:
  explicit FreeList(std::uint32_t size) : size_(size) {}

  [[nodiscard]] std::uint32_t handed_out() const { return handed_out_; }
  [[nodiscard]] std::uint32_t available() const { return size_ - handed_out_; }

  /// An address must be available.
  [[nodiscard]] Address take() {
    if (handed_out_ == used_) grow();
    return stack_[handed_out_++];
  }

  void give_back(Address address) { stack_[--handed_out_] = address; }

 private:
  [[gnu::noinline]] void grow() { stack_.push_back(used_++); }

  std::uint32_t size_;
  std::uint32_t handed_out_ = 0;
  Address used_ = 0;            // how many addresses have ever been used
  std::vector<Address> stack_;  // its top is at `handed_out_`
};

}  // namespace switchbench::models::shared_memory
