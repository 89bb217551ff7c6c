#pragma once

#include <bitset>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// What the testbench knows of a packet in flight.
struct Record {
  std::uint64_t id = 0;  ///< 0 while the record is free.
  Ticks created = 0;
  std::uint64_t seen = 0;  ///< A bit for each of the first 64 copies.
  float length = 0;
  std::uint32_t label = 0;
  std::uint16_t input = 0;
  std::uint16_t output = 0;
  std::uint16_t fanout = 0;
  std::uint16_t remaining = 0;  ///< Copies that have neither left nor been dropped.
  bool lost = false;            ///< Whether any copy was dropped.
};

/// The packets in flight. An id is a serial number, from 1 in the order of creation, above the index of
/// the packet's record, so finding a packet needs no search and memory follows the backlog alone.
class PacketBook {
 public:
  static constexpr unsigned index_bits = 24;

  [[nodiscard]] static std::uint64_t serial(std::uint64_t id) { return id >> index_bits; }

  /// A record with a new id and no copy seen; the caller fills in the rest.
  [[nodiscard]] Record& open() {
    if (free_.empty()) {
      free_.push_back(static_cast<std::uint32_t>(records_.size()));
      records_.emplace_back();
    }
    Record& record = records_[free_.back()];
    record.id = (++opened_ << index_bits) | free_.back();
    record.seen = 0;
    record.lost = false;
    free_.pop_back();
    return record;
  }

  /// Null if no packet with that id is in flight.
  [[nodiscard]] Record* find(std::uint64_t id) {
    const std::uint64_t index = id & index_mask;
    return index < records_.size() && records_[index].id == id && id != 0 ? &records_[index] : nullptr;
  }

  /// Notes that a copy below the packet's fan-out has been accounted for. False if it already was.
  [[nodiscard]] bool first_sight(Record& record, std::uint32_t copy) {
    if (copy >= 64) return first_sight_of_wide(record, copy);
    const std::uint64_t before = record.seen;
    record.seen |= std::uint64_t{1} << copy;
    return record.seen != before;
  }

  void close(Record& record) {
    if (record.fanout > 64) wide_.erase(record.id);
    free_.push_back(static_cast<std::uint32_t>(record.id & index_mask));
    record.id = 0;
  }

  [[nodiscard]] std::uint64_t in_flight() const { return records_.size() - free_.size(); }

  /// Free records among them have id 0.
  [[nodiscard]] const std::vector<Record>& records() const { return records_; }

 private:
  static constexpr std::uint64_t index_mask = (std::uint64_t{1} << index_bits) - 1;

  bool first_sight_of_wide(const Record& record, std::uint32_t copy) {
    auto seen = wide_[record.id][copy];
    const bool first = !seen;
    seen = true;
    return first;
  }

  std::vector<Record> records_;
  std::vector<std::uint32_t> free_;
  std::unordered_map<std::uint64_t, std::bitset<max_ports>> wide_;
  std::uint64_t opened_ = 0;
};

}  // namespace switchbench::testbench
