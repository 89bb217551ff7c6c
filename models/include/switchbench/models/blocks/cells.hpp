#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/blocks/watch.hpp>

namespace switchbench::models::blocks {

/// The header that travels through a copy network.
struct Cell {
  std::uint16_t link;  ///< The wire that it is on, or that it is routed to.
  std::uint16_t low;   ///< The dummy address interval, both ends included.
  std::uint16_t high;
  std::uint16_t input;
};

/// The cells on a column of wires, in no set order. There is spare room at the end, so a block can write a
/// cell first and decide afterwards whether it counts. That takes an unpredictable branch out of every
/// element.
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

/// Shows a column of wires for a cycle, each cell on its `link`.
class CellSignals {
 public:
  CellSignals(Watch& watch, const std::string& name, std::uint32_t wires)
      : watch_(watch),
        busy_(watch.add({name + ".busy", "wire", wires, 1, Cycles(1)})),
        input_(watch.add({name + ".input", "wire", wires, 16, Cycles(1)})),
        low_(watch.add({name + ".low", "wire", wires, 16, Cycles(1)})),
        high_(watch.add({name + ".high", "wire", wires, 16, Cycles(1)})) {}

  [[gnu::cold]] void publish(const Cells& cells, Cycles cycle) const {
    for (const Cell& cell : cells) {
      watch_.publish(busy_, cell.link, 1, cycle);
      watch_.publish(input_, cell.link, cell.input, cycle);
      watch_.publish(low_, cell.link, cell.low, cycle);
      watch_.publish(high_, cell.link, cell.high, cycle);
    }
  }

 private:
  Watch& watch_;
  const Signal& busy_;
  const Signal& input_;
  const Signal& low_;
  const Signal& high_;
};

/// A network of 2^`levels` wires.
struct NetworkSetup {
  std::uint32_t levels = 0;

  [[nodiscard]] std::uint32_t wires() const { return 1U << levels; }
};

}  // namespace switchbench::models::blocks
