#pragma once

#include <cstdint>
#include <vector>

namespace switchbench::models {

/// Queues of small entries, linked both ways through one memory that grows with their total length.
/// Each queue is a ring through a node of its own, so an empty one is no special case.
template <class Entry>
class LinkedQueues {
 public:
  explicit LinkedQueues(std::uint32_t queues) : nodes_(queues), sizes_(queues) {
    for (std::uint32_t queue = 0; queue < queues; ++queue) nodes_[queue] = {Entry{}, queue, queue};
  }

  [[nodiscard]] std::uint32_t size(std::uint32_t queue) const { return sizes_[queue]; }
  [[nodiscard]] const std::vector<std::uint32_t>& sizes() const { return sizes_; }

  void push_back(std::uint32_t queue, const Entry& entry) {
    if (spare_ == none) add_node();
    const std::uint32_t node = spare_;
    const std::uint32_t last = nodes_[queue].previous;
    spare_ = nodes_[node].next;
    nodes_[node] = {entry, queue, last};
    nodes_[last].next = node;
    nodes_[queue].previous = node;
    ++sizes_[queue];
  }

  Entry pop_front(std::uint32_t queue) { return remove(queue, nodes_[queue].next); }
  Entry pop_back(std::uint32_t queue) { return remove(queue, nodes_[queue].previous); }

 private:
  static constexpr std::uint32_t none = 0;  // node 0 is a queue's own, and so never spare

  struct Node {
    Entry entry;
    std::uint32_t next;
    std::uint32_t previous;
  };

  void add_node() {
    spare_ = static_cast<std::uint32_t>(nodes_.size());
    nodes_.push_back({Entry{}, none, none});
  }

  Entry remove(std::uint32_t queue, std::uint32_t node) {
    const Node removed = nodes_[node];
    nodes_[removed.previous].next = removed.next;
    nodes_[removed.next].previous = removed.previous;
    nodes_[node].next = spare_;
    spare_ = node;
    --sizes_[queue];
    return removed.entry;
  }

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> sizes_;
  std::uint32_t spare_ = none;
};

}  // namespace switchbench::models
