#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace switchbench::models::blocks {

/// Queues of small entries, linked both ways through one memory that grows with their total length. It is a
/// plain value: the links are indices.
template <class Entry>
class LinkedQueues {
 public:
  explicit LinkedQueues(std::size_t queues) : ends_(queues), nodes_(1) {}

  [[nodiscard]] std::uint32_t size(std::size_t queue) const { return ends_[queue].size; }
  /// `Entry{}` if the queue is empty.
  [[nodiscard]] const Entry& front(std::size_t queue) const { return nodes_[ends_[queue].first].entry; }
  [[nodiscard]] const Entry& back(std::size_t queue) const { return nodes_[ends_[queue].last].entry; }

  /// Returns the queue's new size.
  [[gnu::always_inline]] std::uint32_t push_back(std::size_t queue, const Entry& entry) {
    if (spare_ == none) add_node();
    Ends& ends = ends_[queue];
    const Ends before = ends;
    const std::uint32_t node = spare_;
    spare_ = nodes_[node].next;
    nodes_[node] = {entry, none, before.last};
    nodes_[before.last].next = node;
    ends = {before.size == 0 ? node : before.first, node, before.size + 1};
    return before.size + 1;
  }

  /// Takes the entry that has `place` others before it.
  [[gnu::always_inline]] Entry take(std::size_t queue, std::uint32_t place = 0) {
    Ends& ends = ends_[queue];
    std::uint32_t node = ends.first;
    if (place == 0) {
      const std::uint32_t next = std::exchange(nodes_[node].next, std::exchange(spare_, node));
      ends.last &= -std::uint32_t{next != none};
      --ends.size;
      ends.first = next;
      return nodes_[node].entry;
    }
    for (; place != 0; --place) node = nodes_[node].next;
    return remove(ends, node);
  }
  Entry take_last(std::size_t queue) { return remove(ends_[queue], ends_[queue].last); }

 private:
  static constexpr std::uint32_t none =
      0;  // a node whose links may be written, so that an end is no special case

  struct Node {
    Entry entry{};
    std::uint32_t next = none;
    std::uint32_t previous = none;  // stale at a queue's front
  };
  struct Ends {
    std::uint32_t first = none;
    std::uint32_t last = none;
    std::uint32_t size = 0;
  };

  [[gnu::noinline]] void add_node() {
    spare_ = static_cast<std::uint32_t>(nodes_.size());
    nodes_.emplace_back();
  }

  Entry remove(Ends& ends, std::uint32_t node) {
    Node removed = nodes_[node];
    if (ends.first == node) removed.previous = none;
    nodes_[removed.previous].next = removed.next;
    nodes_[removed.next].previous = removed.previous;
    ends = {ends.first == node ? removed.next : ends.first, ends.last == node ? removed.previous : ends.last,
            ends.size - 1};
    nodes_[node].next = spare_;
    spare_ = node;
    return removed.entry;
  }

  std::vector<Ends> ends_;
  std::vector<Node> nodes_;
  std::uint32_t spare_ = none;
};

}  // namespace switchbench::models::blocks
