#pragma once

#include <cstdint>
#include <vector>

#include <systemc>

#include <switchbench/tlm/packet.hpp>

#include "common/report.hpp"
#include "shared_memory/free_list.hpp"

namespace switchbench::models::shared_memory {

/// The cells, each with a count of the queue entries that refer to it. It counts the addresses in use
/// independently, and fails the check "addresses" if the free list or the queues disagree.
class CellMemory {
 public:
  struct Reading {
    Packet* packet;
    bool last;  ///< No reference is left, so the address goes back to the free list.
  };

  /// Faults are reported in the name of `owner`.
  explicit CellMemory(const sc_core::sc_object& owner) : owner_(&owner) {}

  void write(Address address, Packet& packet, std::uint32_t references) {
    if (address >= cells_.size()) cells_.resize(std::size_t{address} + 1);
    if (cells_[address].references != 0) fail(address, "was handed out while it held a cell");
    cells_[address] = {&packet, references};
    ++occupied_;
    ++written_;
  }

  [[nodiscard]] Packet& peek(Address address) const { return *cells_[address].packet; }

  /// Uses up one reference to an address that has been written.
  [[nodiscard]] Reading read(Address address) {
    Cell& cell = cells_[address];
    if (cell.references == 0) fail(address, "was read after its last reference");
    const bool last = --cell.references == 0;
    occupied_ -= last ? 1 : 0;
    return {cell.packet, last};
  }

  /// Between slots, each address handed out holds a cell, and each cell has a queue entry at least.
  void audit(const FreeList& free_list, std::uint64_t queue_entries) const {
    if (free_list.handed_out() != occupied_ || occupied_ > queue_entries)
      fail_audit(free_list, queue_entries);
  }

  [[nodiscard]] std::uint32_t occupied() const { return occupied_; }
  [[nodiscard]] std::uint64_t written() const { return written_; }

 private:
  struct Cell {
    Packet* packet = nullptr;
    std::uint32_t references = 0;
  };

  [[gnu::cold, gnu::noinline]] void fail(Address address, const char* what) const {
    report_fault(*owner_, "addresses", "address " + std::to_string(address) + " " + what);
  }

  [[gnu::cold, gnu::noinline]] void fail_audit(const FreeList& free_list, std::uint64_t queue_entries) const {
    report_fault(*owner_, "addresses",
                 "an address leaked or was freed twice: " + std::to_string(free_list.handed_out()) +
                     " are handed out, for " + std::to_string(occupied_) + " cells and " +
                     std::to_string(queue_entries) + " queue entries");
  }

  const sc_core::sc_object* owner_;
  std::vector<Cell> cells_;
  std::uint32_t occupied_ = 0;
  std::uint64_t written_ = 0;
};

}  // namespace switchbench::models::shared_memory
