#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/models/blocks/linked_queues.hpp>
#include <switchbench/models/services.hpp>

#include "shared_memory/free_list.hpp"
#include "shared_memory/length_ranking.hpp"

namespace switchbench::models::shared_memory {

/// A linked queue of addresses for each output and class. The links have a memory of their own, because a
/// multicast cell is in several queues at once.
class OutputQueues {
 public:
  struct Entry {
    Address address;
    std::uint32_t size;  ///< Of its packet, as the class scheduler weighs it.
    std::uint16_t copy;
    bool last;  ///< Of its packet's cells.
  };

  /// `ranking` may be called only if `ranked` is set.
  OutputQueues(Port outputs, const Classes& classes, bool ranked)
      : lanes_(classes.count),
        lossless_(classes.lossless),
        queues_(std::size_t{outputs} * lanes_),
        cells_(outputs) {
    if (ranked) ranking_.emplace(outputs);
  }

  [[nodiscard]] bool is_lossy(std::uint32_t lane) const { return (lossless_ >> lane & 1U) == 0; }
  [[nodiscard]] std::uint32_t length(Port output, std::uint32_t lane) const {
    return queues_.size(at(output, lane));
  }
  [[nodiscard]] std::uint32_t length(Port output) const { return cells_[output].all; }
  /// The cells of the classes without flow control.
  [[nodiscard]] std::uint32_t lossy_length(Port output) const { return cells_[output].lossy; }

  [[nodiscard]] std::uint64_t entries() const { return entries_; }
  /// By `lossy_length`.
  [[nodiscard]] const LengthRanking& ranking() const { return *ranking_; }

  [[gnu::always_inline]] void append(Port output, std::uint32_t lane, const Entry& entry) {
    if (ranking_ && is_lossy(lane)) ranking_->grow(output, lossy_length(output));
    ++entries_;
    ++cells_[output].all;
    cells_[output].lossy += is_lossy(lane) ? 1 : 0;
    queues_.push_back(at(output, lane), entry);
  }

  [[gnu::always_inline]] Entry take_first(Port output, std::uint32_t lane) {
    return taken(output, lane, queues_.take(at(output, lane)));
  }
  Entry take_last(Port output, std::uint32_t lane) {
    return taken(output, lane, queues_.take_last(at(output, lane)));
  }
  [[nodiscard]] const Entry& first(Port output, std::uint32_t lane) const {
    return queues_.front(at(output, lane));
  }
  [[nodiscard]] const Entry& last(Port output, std::uint32_t lane) const {
    return queues_.back(at(output, lane));
  }

 private:
  struct Cells {
    std::uint32_t all = 0;
    std::uint32_t lossy = 0;
  };

  [[nodiscard]] std::uint32_t at(Port output, std::uint32_t lane) const { return output * lanes_ + lane; }

  [[gnu::always_inline]] Entry taken(Port output, std::uint32_t lane, Entry entry) {
    --entries_;
    --cells_[output].all;
    cells_[output].lossy -= is_lossy(lane) ? 1 : 0;
    if (ranking_ && is_lossy(lane)) ranking_->shrink(output, lossy_length(output));
    return entry;
  }

  std::uint32_t lanes_;
  std::uint32_t lossless_;
  blocks::LinkedQueues<Entry> queues_;
  std::vector<Cells> cells_;
  std::optional<LengthRanking> ranking_;
  std::uint64_t entries_ = 0;
};

}  // namespace switchbench::models::shared_memory
