// Which signal plays each role of a stream.
#include <algorithm>

#include <fmt/format.h>

#include "rtl/pin_steps.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

enum class Need {
  required,
  optional,
  sideband  ///< Optional, and passed over where it is ambiguous or does not fit.
};

struct Role {
  std::string name;
  Slice Lane::*slice;
  Need need;
  Names words;
  Names rare_words = {};  ///< These count only where the others find nothing.

  [[nodiscard]] bool is_in() const { return name[0] == 'i'; }
  [[nodiscard]] std::string side() const { return is_in() ? "in" : "out"; }
  [[nodiscard]] std::string key() const { return "fabric.pins." + name; }
  [[nodiscard]] Direction direction() const {
    return is_in() != (slice == &Lane::ready) ? Direction::input : Direction::output;
  }
  /// 0 if it may be any.
  [[nodiscard]] std::uint32_t width() const {
    return slice == &Lane::valid || slice == &Lane::ready || slice == &Lane::last ? 1 : 0;
  }
  [[nodiscard]] Sharers sharers(const Pinout& pinout) const {
    return {static_cast<Port>((is_in() ? pinout.inputs : pinout.outputs).size()), side() + "puts"};
  }
  [[nodiscard]] bool is_credit(const Pinout& pinout) const {
    return slice == &Lane::ready && (is_in() ? pinout.in_credits : pinout.out_credits).has_value();
  }
};

const Names credit_words = {"credit", "credits", "crd", "cred"};

const std::vector<Role>& roles() {
  static const std::vector<Role> all = [] {
    std::vector<Role> list;
    for (const std::string side : {"in_", "out_"}) {
      const Role dest = side == "in_" ? Role{"in_dest",
                                             &Lane::dest,
                                             Need::required,
                                             {"tdest", "dest", "destination", "dst", "sel", "select"}}
                                      : Role{"out_dest", &Lane::dest, Need::sideband, {"tdest"}};
      list.insert(
          list.end(),
          {{side + "valid", &Lane::valid, Need::required, {"tvalid", "valid", "vld", "val"}, {"v"}},
           {side + "ready", &Lane::ready, Need::required, {"tready", "ready", "rdy"}, {"yumi"}},
           {side + "data", &Lane::data, Need::required, {"tdata", "data", "dat", "payload", "msg"}, {"flit"}},
           {side + "last", &Lane::last, Need::optional, {"tlast", "last", "eop"}},
           {side + "keep", &Lane::keep, Need::optional, {"tkeep", "keep"}},
           dest,
           {side + "strobe", &Lane::strobe, Need::sideband, {"tstrb"}},
           {side + "id", &Lane::id, Need::sideband, {"tid"}},
           {side + "user", &Lane::user, Need::sideband, {"tuser"}}});
    }
    return list;
  }();
  return all;
}

bool is_required(const Role& role, const Board& board, const Pinout& pinout) {
  if (role.name == "in_dest") return pinout.outputs.size() > 1 || board.scenario.has("fabric.dest_codes");
  return role.need == Need::required;
}

/// Throws Misfit.
void take_shared(Board& board, const Role& role, const Signal& signal, const Sharers& sharers) {
  const Parts parts = select(board.pins, signal, sharers);
  board.take({role.name, signal.name(), share_out(parts, signal.name(), sharers, role.width())});
  for (const std::size_t pin : signal.pins)
    board.sharers[pin] = static_cast<std::uint32_t>(sharers.count / signal.pins.size());
}

/// Throws Misfit.
void take_listed(Board& board, const Role& role, const Names& names, const Sharers& sharers) {
  if (names.size() != sharers.count)
    throw Misfit(fmt::format("expected one name, or one for each of {} {}; this list has {}", sharers.count,
                             sharers.noun, names.size()));
  Use use{role.name, fmt::format("[{}]", fmt::join(names, ", ")), {}};
  for (const std::string& name : names) {
    const Parts parts = select(board.pins, board.look_up(role.key(), name, role.direction()));
    use.parts.push_back(parts[0]);
    const std::uint32_t width = role.width() != 0 ? role.width() : use.parts[0].slice.width;
    if (parts.size() != 1 || parts[0].slice.width != width)
      throw Misfit(fmt::format("{} has {} x {} bits, and a port needs 1 x {}", name, parts.size(),
                               parts[0].slice.width, width));
  }
  board.take(std::move(use));
}

/// The searches for a role's signal, the most reliable first.
std::vector<Search> searches_for(const Role& role, const Pinout& pinout) {
  // A flit that is a struct holds more than data.
  if (role.slice == &Lane::data)
    return {{role.words, false}, {role.words, true}, {role.rare_words, false}, {role.rare_words, true}};
  std::vector<Search> searches;
  for (const bool fields : {false, true}) {
    if (role.is_credit(pinout)) searches.push_back({credit_words, fields});
    searches.push_back({role.words, fields});
    if (!role.rare_words.empty()) searches.push_back({role.rare_words, fields});
  }
  return searches;
}

std::vector<Signal> candidates_for(const Role& role, const Board& board, const Pinout& pinout) {
  const bool required = is_required(role, board, pinout);
  const Use* dest = board.use_of("in_dest");
  Names ignored;
  if (role.name == "in_dest" && required) ignored = dest_carriers();
  if (std::count(dest_carriers().begin(), dest_carriers().end(), role.name) != 0) ignored = {"in_dest"};
  for (const Search& search : searches_for(role, pinout)) {
    std::vector<Signal> found;
    for (Signal& signal : board.free_signals(role.direction(), search, ignored)) {
      // The destination is never the whole of the signal that carries it, unless the scenario says so.
      const bool is_taken = role.name == "in_dest" ? !search.fields && board.is_touched(signal.pins[0])
                                                   : dest != nullptr && dest->name == signal.name();
      // A struct that is no part of a stream may have fields of any name.
      const bool is_stranger = search.fields && !required && !board.is_touched(signal.pins[0]);
      if (!is_taken && !is_stranger) found.push_back(std::move(signal));
    }
    if (!found.empty()) return found;
  }
  return {};
}

[[noreturn]] void reject_as_missing(const Role& role, const Board& board, const Pinout& pinout) {
  const std::string cause = fmt::format("no {} has a usual name for this",
                                        role.direction() == Direction::input ? "input" : "output");
  std::vector<Signal> candidates = board.free_signals(role.direction());
  for (Signal& field : board.free_signals(role.direction(), {{}, true}))
    candidates.push_back(std::move(field));
  for (const bool fields : {false, true}) {
    const std::vector<Signal> credits = board.free_signals(role.direction(), {credit_words, fields});
    if (role.slice != &Lane::ready || credits.empty()) continue;
    board.scenario.reject(role.key(),
                          fmt::format("{}, but {} may return credits. If so, under [fabric], add the "
                                      "number that the sender holds after reset, as in: {}_credits = 4",
                                      cause, credits[0].name(), role.side()));
  }
  if (role.name != "in_dest") board.ask_for(role.name, cause, candidates, role.name);
  const Use& data = *board.use_of("in_data");
  const std::string stem = board.scenario.is_list("fabric.pins.in_data") ? "PIN" : data.name;
  board.scenario.reject(
      role.key(),
      fmt::format(
          "{}{}. If the destination is a part of the data or of another pin, name its bits: under [fabric], "
          "add a line such as: pins.in_dest = \"{}{}\"",
          cause, candidates.empty() ? "" : "; it could be " + alternatives(names_of(candidates)), stem,
          top_bits(data.parts[0], bits_for(static_cast<Port>(pinout.outputs.size())))));
}

void find_role(const Role& role, Board& board, const Pinout& pinout) {
  const std::vector<Signal> found = candidates_for(role, board, pinout);
  if (found.empty() && is_required(role, board, pinout)) reject_as_missing(role, board, pinout);
  if (found.size() > 1 && role.need != Need::sideband) {
    const char* side = role.direction() == Direction::input ? "input" : "output";
    board.ask_for(role.name, fmt::format("several {}s have a usual name for this", side), found, role.name);
  }
  try {
    if (found.size() == 1) take_shared(board, role, found[0], role.sharers(pinout));
  } catch (const Misfit& misfit) {
    if (role.need != Need::sideband) board.scenario.reject(role.key(), misfit.what());
  }
}

}  // namespace

Names role_names() {
  Names names;
  for (const Role& role : roles()) names.push_back(role.name);
  return names;
}

bool sounds_like_a_stream(const std::string& name) {
  return is_called(name, credit_words) || std::any_of(roles().begin(), roles().end(), [&](const Role& role) {
           return is_called(name, role.words) || is_called(name, role.rare_words);
         });
}

void take_named_roles(Board& board, Pinout& pinout) {
  for (const Role& role : roles()) {
    if (!board.scenario.has(role.key())) continue;
    const Names names = board.names_at(role.key());
    if (names.empty() && is_required(role, board, pinout))
      board.scenario.reject(role.key(), "the stream cannot do without this signal");
    if (names.empty()) continue;
    try {
      if (names.size() == 1) {
        take_shared(board, role, board.look_up(role.key(), names[0], role.direction()), role.sharers(pinout));
      } else {
        take_listed(board, role, names, role.sharers(pinout));
      }
    } catch (const Misfit& misfit) {
      board.scenario.reject(role.key(), misfit.what());
    }
    pinout.named.insert(role.name);
  }
}

void find_roles(Board& board, const Pinout& pinout) {
  // Roles are found in an order that keeps `credit_valid` from being taken for a stream's valid, and
  // `dst_ready` for a destination.
  const auto turn_of = [&](const Role& role) {
    return role.is_credit(pinout) ? 0 : role.need == Need::sideband ? 3 : role.name == "in_dest" ? 2 : 1;
  };
  for (int turn = 0; turn <= 3; ++turn) {
    for (const Role& role : roles()) {
      if (turn_of(role) == turn && !board.scenario.has(role.key())) find_role(role, board, pinout);
    }
  }
}

void fill_lanes(const Board& board, Pinout& pinout) {
  for (const Role& role : roles()) {
    const Use* use = board.use_of(role.name);
    if (use == nullptr) continue;
    std::vector<Lane>& lanes = role.is_in() ? pinout.inputs : pinout.outputs;
    for (std::size_t port = 0; port < lanes.size(); ++port) lanes[port].*role.slice = use->parts[port].slice;
    mention(pinout, role.name + " " + use->name + (role.is_credit(pinout) ? " (credits)" : ""));
  }
}

}  // namespace switchbench::testbench::stream::wiring
