#pragma once

#include <bitset>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// What the testbench knows of a packet in flight.
struct Record {
  static constexpr std::uint64_t unused = ~std::uint64_t{0};  ///< The id of a free record.

  std::uint64_t id = unused;
  Ticks created = 0;
  std::uint64_t seen = 0;  ///< A bit for each of the first 64 copies; in a free record, the next free one.
  float length = 0;
  std::uint32_t label = 0;
  std::uint16_t input = 0;
  std::uint16_t output = 0;
  std::uint16_t fanout = 0;
  std::uint16_t remaining = 0;  ///< Copies that have neither left nor been dropped.
  std::uint8_t traffic_class = 0;
  bool lost = false;        ///< Whether any copy was dropped.
  std::uint16_t cells = 1;  ///< Without lines.
  // Kept only with ClassMetrics.
  std::uint16_t size = 0;  ///< In bytes, or without lines in cells.
  bool entered = false;    ///< It has come off its link.
};

/// The packets in flight. An id has a serial number, counted from 1, in its high bits, and the index of the
/// packet's record in its low bits. So finding a packet needs no search, and memory grows only with the
/// backlog.
class PacketTable {
 public:
  static constexpr unsigned index_bits = 24;

  [[nodiscard]] static std::uint64_t serial(std::uint64_t id) { return id >> index_bits; }

  /// A record with a new id and no copy seen; the caller fills in the rest.
  [[nodiscard]] Record& open() {
    if (free_ == size_) grow();
    Record& record = records_[free_];
    record.id = (++opened_ << index_bits) | free_;
    free_ = std::exchange(record.seen, 0);
    record.lost = false;
    return record;
  }

  /// Null if no packet with that id is in flight.
  [[nodiscard]] Record* find(std::uint64_t id) {
    const std::uint64_t index = id & index_mask;
    return index < size_ && records_[index].id == id ? &records_[index] : nullptr;
  }

  void prefetch(std::uint64_t id) const {
    if ((id & index_mask) < size_) __builtin_prefetch(&records_[id & index_mask]);
  }

  /// Marks a copy as having left or been dropped. False if there is no such copy, or it was marked before.
  [[nodiscard]] bool mark_seen(Record& record, std::uint32_t copy) {
    if (copy >= record.fanout) return false;
    const std::uint64_t before = record.seen;
    if (copy < 64) record.seen |= std::uint64_t{1} << copy;
    if (record.seen == before && (copy < 64 || !mark_seen_of_wide(record, copy))) return false;
    --record.remaining;
    return true;
  }

  void close(Record& record) {
    if (record.fanout > 64) wide_.erase(record.id);
    free(record);
  }
  /// Closes the record if no copy remains, without a branch on that.
  void close_if_done(Record& record) {
    if (record.fanout > 64) return record.remaining == 0 ? close(record) : void();
    const std::uint64_t done = -std::uint64_t{record.remaining == 0};
    record.seen ^= (record.seen ^ free_) & done;
    free_ ^= (free_ ^ (record.id & index_mask)) & done;
    closed_ -= done;
    record.id |= done;
  }
  /// `close`, for a packet known to have at most 64 copies.
  void free(Record& record) {
    record.seen = std::exchange(free_, record.id & index_mask);
    ++closed_;
    record.id = Record::unused;
  }

  [[nodiscard]] std::uint64_t in_flight() const { return opened_ - closed_; }

  [[nodiscard]] std::uint64_t closed() const { return closed_; }

  /// Includes the free records, whose id is `Record::unused`.
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }

 private:
  static constexpr std::uint64_t index_mask = (std::uint64_t{1} << index_bits) - 1;

  [[gnu::noinline]] void grow() { records_.emplace_back().seen = ++size_; }

  [[gnu::noinline]] bool mark_seen_of_wide(const Record& record, std::uint32_t copy) {
    auto seen = wide_[record.id][copy];
    const bool first = !seen;
    seen = true;
    return first;
  }

  std::vector<Record> records_;
  std::uint64_t size_ = 0;
  std::uint64_t free_ = 0;  // the head of the free list, which ends at `size_`
  std::uint64_t closed_ = 0;
  std::unordered_map<std::uint64_t, std::bitset<max_ports>> wide_;
  std::uint64_t opened_ = 0;
};

}  // namespace switchbench::testbench
