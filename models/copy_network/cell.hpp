#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace switchbench::models::copy_network {

/// The header that travels through the concentrator and the banyan.
struct Cell {
  std::uint16_t link;  ///< The wire that it is on, or that it is routed to.
  std::uint16_t low;   ///< The dummy address interval, both ends included.
  std::uint16_t high;
  std::uint16_t input;
};

/// The cells on a column of wires, in no set order. Room for a spare lets a block write a cell first and
/// decide afterwards whether it counts, which takes an unpredictable branch out of every element.
class Cells {
 public:
  explicit Cells(std::size_t wires) : cells_(wires + 2) {}

  [[nodiscard]] Cell* data() { return cells_.data(); }
  [[nodiscard]] const Cell* begin() const { return cells_.data(); }
  [[nodiscard]] const Cell* end() const { return cells_.data() + size_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  void resize(std::size_t size) { size_ = size; }

 private:
  std::vector<Cell> cells_;
  std::size_t size_ = 0;
};

}  // namespace switchbench::models::copy_network
