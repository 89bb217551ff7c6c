#pragma once

#include "network/nodes.hpp"

namespace switchbench::models::network {

/// A packet may be in several at once, but is followed only in the one that has its last cell.
class TripQueue {
 public:
  [[nodiscard]] Trip* front() const { return front_; }
  [[nodiscard]] bool has_several() const { return front_ != nullptr && front_ != back_; }
  void push(Trip& trip) {
    (front_ == nullptr ? front_ : back_->next) = &trip;
    back_ = &trip;
  }
  void pop() { front_ = front_ == back_ ? nullptr : front_->next; }

 private:
  Trip* front_ = nullptr;
  Trip* back_ = nullptr;
};

/// What is under way on links, by the slot in which it arrives.
template <class Item>
class Timeline {
 public:
  /// Nothing is added more than `horizon` slots ahead.
  explicit Timeline(std::uint64_t horizon) {
    while (mask_ < horizon) mask_ = 2 * mask_ + 1;
    slots_.resize(mask_ + 1);
  }

  [[nodiscard]] bool empty() const { return items_ == 0; }
  void add(std::uint64_t slot, const Item& item) {
    slots_[slot & mask_].push_back(item);
    ++items_;
  }
  /// `take` may add to this very slot.
  template <class Take>
  void take_all(std::uint64_t slot, Take take) {
    std::vector<Item>& due = slots_[slot & mask_];
    for (std::size_t index = 0; index < due.size(); ++index) take(Item(due[index]));
    items_ -= due.size();
    due.clear();
  }

 private:
  std::uint64_t mask_ = 1;
  std::vector<std::vector<Item>> slots_;
  std::size_t items_ = 0;
};

}  // namespace switchbench::models::network
