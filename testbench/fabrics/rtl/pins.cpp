#include "rtl/pins.hpp"

#include "rtl/pin_steps.hpp"

namespace switchbench::testbench::stream {
namespace {

std::optional<std::uint32_t> read_credits(Scenario& scenario, const std::string& key, std::int64_t least) {
  if (!scenario.has(key)) return std::nullopt;
  return static_cast<std::uint32_t>(scenario.integer(key, {least, 1'000'000}));
}

}  // namespace

std::vector<Key> pin_keys() {
  std::vector<Key> keys = {
      {"fabric.ties.NAME", "a constant on that input, field or slice; -1 is all ones"},
      {"fabric.clocks.NAME",
       "makes that pin a clock with this period in ns, 1/64 to 64 times clock.period_ns; default "
       "clock.period_ns"},
      {"fabric.in_credits",
       "credits in place of ready: what an input's sender holds after reset; 0 if the design announces them"},
      {"fabric.out_credits",
       "credits in place of ready: what the design holds for each output after reset; 1 or more"},
      {"fabric.dest_codes",
       "the value of the destination that means each output, in place of pins.dest_encoding and "
       "pins.dest_shift"},
      {"fabric.pins.clock", "the clock pin or a list of them, where their names do not tell; or none"},
      {"fabric.pins.reset", "the reset pin or a list of them, where their names do not tell; or none"},
      {"fabric.pins.reset_active",
       "high or low, or a list with one for each reset; default low if the name ends in n"},
      {"fabric.pins.in_clock",
       "the inputs' clock, whose period is clock.period_ns; default the one with s, in or wr in its name"},
      {"fabric.pins.out_clock", "the outputs' clock; default the one with m, out or rd in its name"},
      {"fabric.pins.dest_encoding",
       "how the destination is written: number or one-hot; by default found by trying"},
      {"fabric.pins.dest_shift", "the bit at which that number starts; by default found by trying"},
      {"fabric.pins.dest_beats", "the beats of a packet that have its destination: all (default) or first"}};
  for (const std::string& role : wiring::role_names())
    keys.push_back(
        {"fabric.pins." + role, "the pin, field or slice, with # for a port's number; or a list by port"});
  return keys;
}

Pinout find_pins(Scenario& scenario, const std::vector<Pin>& pins, Port inputs, Port outputs) {
  Pinout pinout;
  pinout.inputs.resize(inputs);
  pinout.outputs.resize(outputs);
  pinout.in_credits = read_credits(scenario, "fabric.in_credits", 0);
  pinout.out_credits = read_credits(scenario, "fabric.out_credits", 1);

  wiring::Board board(scenario, pins);
  take_named_roles(board, pinout);
  take_ties(board, pinout);
  find_clocks(board, pinout);
  find_resets(board, pinout);
  find_roles(board, pinout);
  match_sides(board, pinout);
  fill_lanes(board, pinout);
  pinout.ready_is_yumi =
      !pinout.out_credits && pins[pinout.outputs[0].ready.pin].name.find("yumi") != std::string::npos;
  wiring::find_encodings(scenario, pinout);
  tie_the_rest(board, pinout);
  list_unchecked(board, pinout);
  return pinout;
}

}  // namespace switchbench::testbench::stream
