#pragma once

#include "rtl/pin_parts.hpp"
#include "rtl/pins.hpp"

namespace switchbench::testbench::stream::wiring {

/// Bits that have been assigned a role.
struct Use {
  std::string role;  ///< Such as `in_valid`, `clock` or `tie`.
  std::string name;
  Parts parts;  ///< By port, if it is a stream's.
};

/// Where to look for a role's signal.
struct Search {
  Names words;          ///< Any name will do if there are none.
  bool fields = false;  ///< Among the fields of structs, in place of whole pins.
};

/// The roles within which `in_dest` may lie.
[[nodiscard]] const Names& dest_carriers();

/// A design's pins, and the roles assigned to their bits so far.
class Board {
 public:
  Board(Scenario& read, const std::vector<Pin>& all);

  /// The pin name, or list of names, that `key` gives. Empty for "none".
  [[nodiscard]] Names names_at(const std::string& key);
  /// The NAME of each key `table`NAME.
  [[nodiscard]] Names names_under(const std::string& table) const;
  /// Rejects `key` if the design has no such pin.
  [[nodiscard]] Signal look_up(const std::string& key, const std::string& name, Direction direction);
  /// The signals that have no role yet. Roles in `ignored` do not count.
  [[nodiscard]] std::vector<Signal> free_signals(Direction direction, const Search& search = {},
                                                 const Names& ignored = {}) const;
  /// Rejects `fabric.pins.ROLE`, with the candidates and the line to add.
  [[noreturn]] void ask_for(const std::string& role, const std::string& cause,
                            const std::vector<Signal>& candidates, const std::string& near) const;

  /// Throws Misfit if a bit has a use already.
  void take(Use use);
  void release(const std::string& role);
  /// Null if the role has no signal.
  [[nodiscard]] const Use* use_of(const std::string& role) const;
  /// The width of one port's part of the role's signal; 0 if it has none.
  [[nodiscard]] std::uint32_t width_of(const std::string& role) const;
  [[nodiscard]] bool is_touched(std::size_t pin, const Names& ignored = {}) const;
  /// For each bit of the pin, element after element.
  [[nodiscard]] std::vector<bool> used_bits(std::size_t pin) const;

  Scenario& scenario;
  const std::vector<Pin>& pins;
  std::vector<Direction> directions;   ///< By pin, and never unknown.
  std::vector<std::uint32_t> sharers;  ///< By pin, the ports that have a part of it.

 private:
  [[nodiscard]] bool is_free(const Slice& slice, const Names& ignored) const;
  void add_free_fields(const Signal& signal, const Names& words, const Names& ignored,
                       std::vector<Signal>& found) const;

  std::vector<Use> uses_;
};

[[nodiscard]] Names names_of(const std::vector<Signal>& signals);
/// Adds an item to the pinout's summary.
void mention(Pinout& pinout, const std::string& item);

}  // namespace switchbench::testbench::stream::wiring
