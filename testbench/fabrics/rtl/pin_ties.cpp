// The bits that have no role: inputs are tied, and outputs listed.
#include <algorithm>

#include <fmt/format.h>

#include "rtl/pin_steps.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

const Names held_at_ones = {"tstrb", "tkeep", "tlast"};

void tie_gaps_to_zero(const Board& board, Pinout& pinout, std::size_t pin) {
  const std::vector<bool> used = board.used_bits(pin);
  const std::uint32_t width = board.pins[pin].width;
  for (std::uint32_t bit = 0; bit < used.size(); ++bit) {
    if (used[bit]) continue;
    if (bit % width == 0 || used[bit - 1]) pinout.ties.push_back({{pin, bit / width, bit % width, 0}, 0});
    ++pinout.ties.back().first.width;
  }
}

}  // namespace

void tie_parts(Board& board, Pinout& pinout, const std::string& name, const Parts& parts,
               std::int64_t value) {
  board.take({"the tie of", name, parts});
  for (const Part& part : parts) pinout.ties.emplace_back(part.slice, value);
}

void take_ties(Board& board, Pinout& pinout) {
  for (const std::string& name : board.names_under("fabric.ties.")) {
    const std::string key = "fabric.ties." + name;
    const Signal signal = board.look_up(key, name, Direction::input);
    try {
      const auto sharers = static_cast<std::uint32_t>(board.sharers[signal.pins[0]] * signal.pins.size());
      const Parts parts = select(board.pins, signal, {sharers});
      std::uint32_t width = 63;
      for (const Part& part : parts) width = std::min(width, part.slice.width);
      tie_parts(board, pinout, name, parts, board.scenario.integer(key, {-1, INT64_MAX >> (63 - width)}));
    } catch (const Misfit& misfit) {
      board.scenario.reject(key, misfit.what());
    }
  }
}

void tie_the_rest(Board& board, Pinout& pinout) {
  Names loose;
  for (const Signal& family : board.free_signals(Direction::input)) {
    if (is_called(family.stem, held_at_ones)) {
      tie_parts(board, pinout, family.stem, select(board.pins, family), -1);
    } else if (!is_called(family.stem, {"tid", "tuser"})) {
      for (const std::size_t pin : family.pins) loose.push_back(board.pins[pin].name + " = 0");
    }
  }
  if (!loose.empty()) {
    board.scenario.reject("fabric.ties",
                          fmt::format("nothing drives some inputs. Name them in fabric.pins or, "
                                      "under [fabric], add: ties = {{ {} }}",
                                      fmt::join(loose, ", ")));
  }
  // One at a time, because the fields of a union overlap.
  for (std::vector<Signal> fields;
       !(fields = board.free_signals(Direction::input, {held_at_ones, true})).empty();)
    tie_parts(board, pinout, fields[0].name(), select(board.pins, fields[0]), -1);
  for (std::size_t pin = 0; pin < board.pins.size(); ++pin) {
    if (board.directions[pin] == Direction::input) tie_gaps_to_zero(board, pinout, pin);
  }
}

void list_unchecked(const Board& board, Pinout& pinout) {
  for (std::size_t pin = 0; pin < board.pins.size(); ++pin) {
    if (board.directions[pin] != Direction::output) continue;
    const std::vector<bool> used = board.used_bits(pin);
    const auto count_used = [&](const Slice& slice) {
      const auto first = used.begin() + std::ptrdiff_t{slice.element} * board.pins[pin].width + slice.low;
      return static_cast<std::uint32_t>(std::count(first, first + slice.width, true));
    };
    for (std::string& name : unused_parts(board.pins, pin, board.sharers[pin], count_used))
      pinout.unchecked.push_back(std::move(name));
  }
}

}  // namespace switchbench::testbench::stream::wiring
