#pragma once

#include "rtl/pin_board.hpp"

/// The steps of find_pins, in their order. The pinout has its lanes, empty, and its credits from the start.
namespace switchbench::testbench::stream::wiring {

/// Gives the streams the signals that the scenario names.
void take_named_roles(Board& board, Pinout& pinout);
void take_ties(Board& board, Pinout& pinout);
void find_clocks(Board& board, Pinout& pinout);
void find_resets(Board& board, Pinout& pinout);
/// Finds the streams' other signals by their words.
void find_roles(Board& board, const Pinout& pinout);
/// Checks the two sides against each other, and gives up the roles that would mean nothing.
void match_sides(Board& board, Pinout& pinout);
void fill_lanes(const Board& board, Pinout& pinout);
void find_encodings(Scenario& scenario, Pinout& pinout);
void tie_the_rest(Board& board, Pinout& pinout);
void list_unchecked(const Board& board, Pinout& pinout);

/// Every role of a stream, as `in_valid`.
[[nodiscard]] Names role_names();
/// Whether the name has a word that finds one of them.
[[nodiscard]] bool sounds_like_a_stream(const std::string& name);
/// Holds the parts at `value`. Throws Misfit if a bit has a use already.
void tie_parts(Board& board, Pinout& pinout, const std::string& name, const Parts& parts, std::int64_t value);

}  // namespace switchbench::testbench::stream::wiring
