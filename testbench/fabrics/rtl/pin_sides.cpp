// What the inputs' and the outputs' signals must have in common.
#include <algorithm>

#include <fmt/core.h>

#include "rtl/pin_steps.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

/// Takes the role away from its signal. An input's keep or strobe is then tied to ones.
void give_up(Board& board, Pinout& pinout, const std::string& role) {
  if (board.use_of(role) == nullptr) return;
  const Use use = *board.use_of(role);
  board.release(role);
  pinout.named.erase(role);
  if (role == "in_keep" || role == "in_strobe") tie_parts(board, pinout, use.name, use.parts, -1);
}

/// Whether `role`, which is `keep` or `strobe`, has one bit for each byte of that side's data.
bool marks_bytes(const Board& board, const std::string& side, const std::string& role) {
  return 8 * board.width_of(side + role) == board.width_of(side + "data");
}

void check_conversion(const Board& board) {
  const std::uint32_t in = board.width_of("in_data");
  const std::uint32_t out = board.width_of("out_data");
  const std::string widths = fmt::format("{} has {} bits a port and {} has {}", board.use_of("in_data")->name,
                                         in, board.use_of("out_data")->name, out);
  if (std::min(in, out) < 8)
    board.scenario.reject("fabric.pins.in_data", "data needs 8 bits at least; " + widths);
  if (in == out) return;
  if (std::min(in, out) % 8 != 0 || std::max(in, out) % std::min(in, out) != 0) {
    board.scenario.reject(
        "fabric.pins.in_data",
        "data must be equally wide on both sides, or whole bytes with one side a multiple of the "
        "other; " +
            widths + ". pins.in_data and pins.out_data may name a slice or a field");
  }
  for (const std::string side : {"in_", "out_"}) {
    if (board.width_of(side + "last") == 0)
      board.scenario.reject("fabric.pins." + side + "last",
                            widths + ", so both sides need a last. Name this one");
    const std::uint32_t bytes = board.width_of(side + "data") / 8;
    const std::uint32_t keep = board.width_of(side + "keep");
    if (keep == bytes || (bytes == 1 && keep == 0)) continue;
    board.scenario.reject("fabric.pins." + side + "keep",
                          fmt::format("{}, so this side needs a keep of {} bits, one a byte; it has {}",
                                      widths, bytes, keep == 0 ? "none" : std::to_string(keep)));
  }
}

/// Unless `holds`, the role is dropped or, if the scenario named it, rejected for `cause`.
void require(bool holds, Board& board, Pinout& pinout, const std::string& role, const std::string& cause) {
  if (holds) return;
  if (pinout.named.count(role) != 0) board.scenario.reject("fabric.pins." + role, cause);
  give_up(board, pinout, role);
}

}  // namespace

void match_sides(Board& board, Pinout& pinout) {
  check_conversion(board);
  const bool has_last = board.width_of("in_last") != 0;
  if (!has_last) give_up(board, pinout, "out_last");
  if (board.width_of("in_data") == board.width_of("out_data") &&
      !(has_last && marks_bytes(board, "in_", "keep") && marks_bytes(board, "out_", "keep"))) {
    give_up(board, pinout, "in_keep");
    give_up(board, pinout, "out_keep");
  }
  for (const std::string side : {"in_", "out_"}) {
    require(marks_bytes(board, side, "strobe"), board, pinout, side + "strobe",
            fmt::format("a strobe has one bit a byte, and this has {} for {} bits of data",
                        board.width_of(side + "strobe"), board.width_of(side + "data")));
  }
  for (const std::string role : {"strobe", "dest"}) {
    require(
        board.width_of("in_" + role) != 0, board, pinout, "out_" + role,
        fmt::format("the inputs have no {0} to compare it with. Name pins.in_{0}, or remove this key", role));
  }
}

}  // namespace switchbench::testbench::stream::wiring
