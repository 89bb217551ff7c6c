// Clocks with their periods, and resets with their polarities.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "rtl/pin_steps.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

constexpr double widest_ratio = 64;

/// A clock or a reset.
struct Wire {
  std::string name;
  Slice slice;
  double period = 1;
};
using Wires = std::vector<Wire>;
using Places = std::vector<std::size_t>;

/// Adds the bits of `name` that `wires` lacks. Returns the places of all its bits.
Places add_wires(Board& board, const std::string& role, const std::string& key, const std::string& name,
                 Wires& wires) {
  Places places;
  try {
    const Signal signal = board.look_up(key, name, Direction::input);
    for (const Part& part : select(board.pins, signal)) {
      const Slice& slice = part.slice;
      if (slice.width != 1) throw Misfit(name + " is more than one bit");
      const auto known = std::find_if(wires.begin(), wires.end(), [&](const Wire& wire) {
        return wire.slice.pin == slice.pin && wire.slice.element == slice.element &&
               wire.slice.low == slice.low;
      });
      places.push_back(static_cast<std::size_t>(known - wires.begin()));
      if (known != wires.end()) continue;
      board.take({role, name, {part}});
      wires.push_back({board.pins[slice.pin].name + signal.selector, slice});
    }
  } catch (const Misfit& misfit) {
    board.scenario.reject(key, misfit.what());
  }
  return places;
}

/// Those that `fabric.pins.ROLE` names, or else every free input of one bit with one of the words.
Wires find_wires(Board& board, const std::string& role, const Names& words) {
  const std::string key = "fabric.pins." + role;
  Wires wires;
  if (board.scenario.has(key)) {
    for (const std::string& name : board.names_at(key)) add_wires(board, role, key, name, wires);
    return wires;
  }
  for (const Signal& family : board.free_signals(Direction::input, {words})) {
    for (const std::size_t pin : family.pins) {
      if (board.pins[pin].width == 1 && !is_called(family.stem, {"en", "enable"}))
        add_wires(board, role, key, board.pins[pin].name, wires);
    }
  }
  return wires;
}

/// The clocks that `fabric.pins.ROLE` names, or else those with one of the words.
Places clocks_of_side(Board& board, const std::string& role, const Names& words, Wires& clocks) {
  const std::string key = "fabric.pins." + role;
  Places places;
  if (board.scenario.has(key)) {
    const Names names = board.names_at(key);
    if (names.size() != 1) board.scenario.reject(key, "expected the name of one clock");
    return add_wires(board, "clock", key, names[0], clocks);
  }
  for (std::size_t place = 0; place < clocks.size(); ++place) {
    if (says(clocks[place].name, words)) places.push_back(place);
  }
  return places;
}

/// Returns the period of the inputs' clock, in ns.
double read_periods(Board& board, Wires& clocks) {
  const Settings& settings = board.scenario.resolved();
  const double cycle = settings.count("clock.period_ns") != 0 ? number_at(settings, "clock.period_ns") : 1;
  for (const std::string& name : board.names_under("fabric.clocks.")) {
    const std::string key = "fabric.clocks." + name;
    const double ratio = board.scenario.number(key, {1e-6, 1e6}) / cycle;
    if (ratio > widest_ratio || ratio < 1 / widest_ratio) {
      board.scenario.reject(key,
                            fmt::format("expected a period from {:g} to {:g} ns, which is within {:g} times "
                                        "clock.period_ns",
                                        cycle / widest_ratio, cycle * widest_ratio, widest_ratio));
    }
    for (const std::size_t place : add_wires(board, "clock", key, name, clocks))
      clocks[place].period = std::abs(ratio - 1) < 1e-9 ? 1 : ratio;
  }
  return cycle;
}

void check_in_clock(Board& board, const Wires& clocks, Places places, double cycle) {
  const auto is_unit = [](const Wire& clock) { return clock.period == 1; };
  if (places.empty() && std::none_of(clocks.begin(), clocks.end(), is_unit)) places = {0};
  for (const std::size_t place : places) {
    const Wire& clock = clocks[place];
    if (is_unit(clock)) continue;
    board.scenario.reject(
        "fabric.clocks." + clock.name,
        fmt::format("the inputs' clock has the period clock.period_ns, which is {:g}. Under [clock], "
                    "set period_ns = {:g}, or name another clock in fabric.pins.in_clock",
                    cycle, cycle * clock.period));
  }
}

double out_period_of(const Board& board, const Wires& clocks, const Places& places) {
  std::set<double> periods;
  std::vector<Signal> candidates;
  for (std::size_t place = 0; place < clocks.size(); ++place) {
    if (!places.empty() && std::count(places.begin(), places.end(), place) == 0) continue;
    periods.insert(clocks[place].period);
    candidates.push_back({clocks[place].name, {}});
  }
  if (periods.size() > 1)
    board.ask_for("out_clock", "the clocks differ, and their names do not say which the outputs have",
                  candidates, "");
  return *periods.begin();
}

/// A design may lack a clock only if it is combinational. A spare one-bit input suggests that it is not, so
/// this asks the user to name the clock.
void check_is_combinational(const Board& board) {
  const std::vector<Signal> free = board.free_signals(Direction::input);
  for (const Signal& signal : free) {
    const Pin& pin = board.pins[signal.pins[0]];
    if (signal.pins.size() == 1 && pin.width * pin.elements == 1 && !sounds_like_a_stream(pin.name))
      board.ask_for("clock", "no input has a usual name for this", free, "clock");
  }
}

const Names low_reset_words = {"rstn", "resetn", "aresetn", "arstn", "nrst", "nreset", "rstb", "resetb"};

Names reset_words() {
  Names words = {"rst", "reset", "areset", "arst", "srst"};
  words.insert(words.end(), low_reset_words.begin(), low_reset_words.end());
  return words;
}

/// "high" or "low" for each.
Names polarities_of(Scenario& scenario, const Wires& resets) {
  const std::string key = "fabric.pins.reset_active";
  Names names;
  for (const Wire& reset : resets) names.push_back(reset.name);
  if (scenario.is_list(key)) {
    Names levels = scenario.choices(key, {"high", "low"});
    if (levels.size() != resets.size())
      scenario.reject(key, fmt::format("expected one word, or one for each of {}", fmt::join(names, ", ")));
    return levels;
  }
  if (scenario.has(key)) return Names(resets.size(), scenario.choice(key, {"high", "low"}));
  Names levels;
  for (const std::string& name : names) {
    if (!is_called(name, reset_words()))
      scenario.reject(key, fmt::format(R"(the name of the reset {} does not say: "high" or "low")", name));
    // A final "b" or "l" means active low. A leading one, as in `b_rst` beside `a_rst`, names a clock domain.
    const bool barred =
        is_called(name, {"b", "l"}) && (names.size() == 1 || !says(words_of(name)[0], {"b", "l"}));
    levels.emplace_back(barred || is_called(name, low_reset_words) || is_called(name, {"n", "ni"}) ? "low"
                                                                                                   : "high");
  }
  return levels;
}

}  // namespace

void find_clocks(Board& board, Pinout& pinout) {
  Wires clocks = find_wires(board, "clock", {"clk", "clock", "aclk"});
  const double cycle = read_periods(board, clocks);
  const Places in = clocks_of_side(board, "in_clock", {"s", "in", "wr"}, clocks);
  const Places out = clocks_of_side(board, "out_clock", {"m", "out", "rd"}, clocks);
  if (clocks.empty()) {
    if (!board.scenario.has("fabric.pins.clock")) check_is_combinational(board);
    return;
  }
  check_in_clock(board, clocks, in, cycle);
  pinout.out_period = out_period_of(board, clocks, out);
  for (std::size_t place = 0; place < clocks.size(); ++place) {
    const Wire& clock = clocks[place];
    pinout.clocks.push_back({clock.slice, clock.period});
    if (clock.slice.element != 0) continue;
    const bool paces_outputs = std::count(out.begin(), out.end(), place) != 0;
    mention(pinout, "clock " + clock.name +
                        (clock.period == 1 ? ""
                                           : fmt::format(" ({:g} ns{})", clock.period * cycle,
                                                         paces_outputs ? ", the outputs'" : "")));
  }
}

void find_resets(Board& board, Pinout& pinout) {
  const Wires resets = find_wires(board, "reset", reset_words());
  if (resets.empty()) return;
  const Names levels = polarities_of(board.scenario, resets);
  for (std::size_t place = 0; place < resets.size(); ++place) {
    pinout.resets.push_back({resets[place].slice, levels[place] == "high"});
    if (resets[place].slice.element == 0)
      mention(pinout, fmt::format("reset {} (active {})", resets[place].name, levels[place]));
  }
}

}  // namespace switchbench::testbench::stream::wiring
