#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/models/blocks/linked_queues.hpp>

#include "shared_memory/free_list.hpp"
#include "shared_memory/length_ranking.hpp"

namespace switchbench::models::shared_memory {

/// A linked queue of addresses for each output. The links have a memory of their own, because a multicast
/// cell is in several queues at once.
class OutputQueues {
 public:
  struct Entry {
    Address address;
    std::uint32_t copy;
  };

  /// Only `ranked` queues have a `ranking`.
  OutputQueues(Port outputs, bool ranked) : queues_(outputs) {
    if (ranked) ranking_.emplace(outputs);
  }

  [[nodiscard]] std::uint32_t length(Port output) const { return queues_.size(output); }

  [[nodiscard]] std::uint64_t entries() const { return entries_; }
  [[nodiscard]] const LengthRanking& ranking() const { return *ranking_; }

  void append(Port output, const Entry& entry) {
    if (ranking_) ranking_->grow(output, length(output));
    queues_.push_back(output, entry);
    ++entries_;
  }

  Entry take_first(Port output) { return taken(output, queues_.take(output)); }
  Entry take_last(Port output) { return taken(output, queues_.take_last(output)); }
  [[nodiscard]] const Entry& first(Port output) const { return queues_.front(output); }

 private:
  Entry taken(Port output, Entry entry) {
    if (ranking_) ranking_->shrink(output, length(output));
    --entries_;
    return entry;
  }

  blocks::LinkedQueues<Entry> queues_;
  std::optional<LengthRanking> ranking_;
  std::uint64_t entries_ = 0;
};

}  // namespace switchbench::models::shared_memory
