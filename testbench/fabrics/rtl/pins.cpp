#include "rtl/pins.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "toml/words.hpp"

namespace switchbench::testbench::stream {
namespace {

using Direction = Pin::Direction;
using Names = std::vector<std::string>;

/// A signal of every port: one pin, or one for each with the port's number in its name.
struct Family {
  std::string name;  ///< With # for the number.
  Names words;
  Direction direction;
  std::vector<std::size_t> pins;

  [[nodiscard]] bool says(const Names& any) const {
    return std::find_first_of(words.begin(), words.end(), any.begin(), any.end()) != words.end();
  }
};

struct Role {
  const char* name;
  Slice Lane::*slice;
  Names words;
  bool required;
};

const std::vector<Role>& roles() {
  static const std::vector<Role> all = {
      {"valid", &Lane::valid, {"tvalid", "valid", "vld", "val"}, true},
      {"ready", &Lane::ready, {"tready", "ready", "rdy"}, true},
      {"data", &Lane::data, {"tdata", "data", "dat", "payload", "msg"}, true},
      {"last", &Lane::last, {"tlast", "last", "eop"}, false},
      {"keep", &Lane::keep, {"tkeep", "keep"}, false},
      {"dest", &Lane::dest, {"tdest", "dest", "destination", "dst", "sel", "select"}, true}};
  return all;
}

/// Split at whatever is no letter, and before a capital that follows a small letter.
Names words_of(const std::string& name) {
  Names words(1);
  char before = '_';
  for (const char letter : name) {
    if (std::isalpha(letter) == 0 || (std::isupper(letter) != 0 && std::islower(before) != 0))
      words.emplace_back();
    if (std::isalpha(letter) != 0) words.back() += static_cast<char>(std::tolower(letter));
    before = letter;
  }
  return words;
}

std::vector<Family> families_of(const std::vector<Pin>& pins) {
  std::map<std::string, std::map<std::pair<std::size_t, std::string>, std::size_t>> numbered;
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    const std::string& name = pins[pin].name;
    const std::size_t first = std::min(name.find_first_of("0123456789"), name.size());
    const std::size_t end = std::min(name.find_first_not_of("0123456789", first), name.size());
    numbered[first == end ? name : name.substr(0, first) + "#" + name.substr(end)]
            [{end - first, name.substr(first, end - first)}] = pin;
  }
  std::vector<Family> families;
  for (const auto& [name, members] : numbered) {
    const Pin& first = pins[members.begin()->second];
    Family& family = families.emplace_back(
        Family{members.size() == 1 ? first.name : name, words_of(name), first.direction, {}});
    for (const auto& member : members) family.pins.push_back(member.second);
    if (family.direction != Direction::unknown) continue;
    const bool enters = family.says({"s", "in", "recv"}) != family.says(roles()[1].words);
    family.direction =
        family.says({"i"}) || (!family.says({"o"}) && enters) ? Direction::input : Direction::output;
  }
  return families;
}

class Finder {
 public:
  Finder(Scenario& scenario, const std::vector<Pin>& pins)
      : scenario_(scenario), pins_(pins), families_(families_of(pins)) {}

  Pinout find(Port inputs, Port outputs) {
    read_ties();
    const Slice clock = single("clock", {"clk", "clock", "aclk"}, true);
    if (clock.width != 0) pinout_.clocks.push_back({clock});
    find_reset();
    pinout_.inputs = side("in", inputs, outputs > 1);
    pinout_.outputs = side("out", outputs, false);
    match_sides();
    find_encodings(outputs);
    tie_the_rest();
    return std::move(pinout_);
  }

 private:
  void tie(std::size_t pin, std::int64_t value) {
    used_.insert(pin);
    for (std::uint32_t element = 0; element < pins_[pin].elements; ++element)
      pinout_.ties.push_back({{pin, element, 0, pins_[pin].width}, value});
  }

  [[nodiscard]] bool is_free(const Family& family, Direction direction) const {
    return family.direction == direction && used_.count(family.pins.front()) == 0;
  }

  [[nodiscard]] Names free_names(Direction direction) const {
    Names names;
    for (const Family& family : families_) {
      if (is_free(family, direction)) names.push_back(family.name);
    }
    return names;
  }

  void read_ties() {
    const std::string table = "fabric.ties.";
    for (const auto& entry : scenario_.entries()) {
      const std::string& key = entry.first;
      if (key.rfind(table, 0) != 0) continue;
      const auto named = [&](const Pin& pin) {
        return pin.name == key.substr(table.size()) && pin.direction != Direction::output;
      };
      const auto pin = std::find_if(pins_.begin(), pins_.end(), named);
      if (pin == pins_.end())
        scenario_.reject(key, "the design has no such input; did you mean " +
                                  nearest(key.substr(table.size()), free_names(Direction::input)) + "?");
      const std::int64_t most = pin->width < 63 ? (std::int64_t{1} << pin->width) - 1 : INT64_MAX;
      tie(static_cast<std::size_t>(pin - pins_.begin()), scenario_.integer(key, {-1, most}));
    }
  }

  /// Null if there is none and none is needed.
  const Family* choose(const std::string& role, const Names& words, Direction direction, bool required) {
    const std::string key = "fabric.pins." + role;
    const auto* given = scenario_.has(key) ? std::get_if<std::string>(&scenario_.value(key).data) : nullptr;
    if (scenario_.has(key) && given == nullptr) scenario_.reject(key, "expected a pin's name, or \"none\"");
    if (given != nullptr && *given == "none" && (!required || role == "clock")) return nullptr;
    std::vector<const Family*> found;
    for (const Family& family : families_) {
      if (is_free(family, direction) && (given != nullptr ? family.name == *given : family.says(words)))
        found.push_back(&family);
    }
    if (found.size() == 1) {
      used_.insert(found[0]->pins.begin(), found[0]->pins.end());
      pinout_.summary += fmt::format("{}{} {}", pinout_.summary.empty() ? "" : ", ", role, found[0]->name);
      return found[0];
    }
    if (found.empty() && given == nullptr && !required) return nullptr;

    Names names;
    for (const Family* family : found) names.push_back(family->name);
    if (found.empty()) names = free_names(direction);
    const char* side = direction == Direction::input ? "input" : "output";
    if (names.empty())
      scenario_.reject(key, fmt::format("the design has no {} left that could be this", side));
    scenario_.reject(
        key, fmt::format("{}; it could be {}. Under [fabric], add a line such as: pins.{} = \"{}\"",
                         given != nullptr ? fmt::format("the design has no free {} {}", side, *given)
                         : found.empty()  ? fmt::format("no {} has a usual name for this", side)
                                          : fmt::format("several {}s have a usual name for this", side),
                         alternatives(names), role, nearest(given != nullptr ? *given : role, names)));
  }

  Slice single(const std::string& role, const Names& words, bool required) {
    // A design that is all combinational may have no clock.
    const Family* family = choose(role, words, Direction::input, required && has_stray_bit());
    if (family == nullptr) return {};
    if (family->pins.size() != 1 || pins_[family->pins[0]].width != 1)
      scenario_.reject("fabric.pins." + role, family->name + " is more than one bit");
    return {family->pins[0], 0, 0, 1};
  }

  /// Whether an input of one bit is no part of a stream.
  [[nodiscard]] bool has_stray_bit() const {
    return std::any_of(families_.begin(), families_.end(), [&](const Family& family) {
      const auto plays = [&](const Role& role) { return family.says(role.words); };
      return is_free(family, Direction::input) &&
             pins_[family.pins[0]].width * pins_[family.pins[0]].elements == 1 && family.pins.size() == 1 &&
             std::none_of(roles().begin(), roles().end(), plays);
    });
  }

  void find_reset() {
    const Names low = {"rstn", "resetn", "aresetn", "arstn", "nrst", "nreset", "rstb", "resetb"};
    Names any = {"rst", "reset", "areset", "arst", "srst"};
    any.insert(any.end(), low.begin(), low.end());
    const Slice reset = single("reset", any, false);
    if (reset.width == 0) return;
    const Family name{"", words_of(pins_[reset.pin].name), Direction::input, {}};
    const std::string key = "fabric.pins.reset_active";
    if (!name.says(any) && !scenario_.has(key))
      scenario_.reject(key, "the reset's name does not say: \"high\" or \"low\"");
    const bool high = scenario_.has(key) ? scenario_.choice(key, {"high", "low"}) == "high"
                                         : !name.says(low) && !name.says({"n", "ni", "b", "l"});
    pinout_.resets.push_back({reset, high});
    pinout_.summary += high ? " (active high)" : " (active low)";
  }

  std::vector<Lane> side(const std::string& prefix, Port ports, bool routes) {
    std::vector<Lane> lanes(ports);
    for (const Role& role : roles()) {
      if (role.slice == &Lane::dest && prefix == "out") continue;
      const std::string name = prefix + "_" + role.name;
      const Direction direction =
          (prefix == "in") != (role.slice == &Lane::ready) ? Direction::input : Direction::output;
      const Family* family =
          choose(name, role.words, direction, role.slice == &Lane::dest ? routes : role.required);
      if (family == nullptr) continue;
      const Pin& first = pins_[family->pins[0]];
      const auto parts = static_cast<Port>(family->pins.size() * first.elements);
      const std::uint32_t width = parts == 1 ? first.width / ports : first.width;
      const bool one_bit =
          role.slice == &Lane::valid || role.slice == &Lane::ready || role.slice == &Lane::last;
      const auto differs = [&](std::size_t pin) { return pins_[pin].width != first.width; };
      if ((parts == 1 ? first.width % ports != 0 : parts != ports) || (one_bit && width != 1) ||
          std::any_of(family->pins.begin(), family->pins.end(), differs)) {
        scenario_.reject("fabric.pins." + name,
                         fmt::format("{} has {} x {} bits, which does not suit {} {}puts; fabric.ports must "
                                     "match the design and its parameters",
                                     family->name, parts, first.width, ports, prefix));
      }
      for (Port port = 0; port < ports; ++port) {
        lanes[port].*role.slice = {family->pins[family->pins.size() == 1 ? 0 : port],
                                   first.elements == 1 ? 0 : port, parts == 1 ? port * width : 0, width};
      }
    }
    return lanes;
  }

  /// `last` and `keep` mean something only if both sides have them.
  void match_sides() {
    const Lane in = pinout_.inputs[0];
    const Lane out = pinout_.outputs[0];
    if (in.data.width != out.data.width || in.data.width < 8)
      scenario_.reject(
          "fabric.pins.in_data",
          fmt::format("data must be equally wide on both sides, and 8 bits at least; it is {} and {}",
                      in.data.width, out.data.width));
    const bool keeps =
        8 * in.keep.width == in.data.width && in.keep.width == out.keep.width && in.last.width != 0;
    for (Lane& lane : pinout_.outputs) {
      if (in.last.width == 0) lane.last = {};
      if (!keeps) lane.keep = {};
    }
    for (Lane& lane : pinout_.inputs) {
      if (!keeps) pinout_.ties.emplace_back(std::exchange(lane.keep, {}), -1);
    }
  }

  void find_encodings(Port outputs) {
    const std::uint32_t width = pinout_.inputs[0].dest.width;
    const std::string key = "fabric.pins.dest_encoding";
    if (width < bits_for(outputs))
      scenario_.reject("fabric.pins.in_dest", fmt::format("{} bits cannot name {} outputs", width, outputs));
    const std::uint32_t spare = outputs == 1 ? 0 : width - bits_for(outputs);
    const std::string word = scenario_.has(key) ? scenario_.choice(key, {"number", "one-hot"}) : "";
    if (word == "one-hot" && width < outputs)
      scenario_.reject(key, fmt::format("{} outputs need more than {} bits", outputs, width));
    if (word != "one-hot" && scenario_.has("fabric.pins.dest_shift")) {
      pinout_.encodings = {
          {false, static_cast<std::uint32_t>(scenario_.integer("fabric.pins.dest_shift", {0, spare}))}};
      return;
    }
    for (std::uint32_t shift = 0; word != "one-hot" && shift <= spare; ++shift)
      pinout_.encodings.push_back({false, shift});
    if (word == "one-hot" || (word.empty() && width == outputs)) pinout_.encodings.push_back({true, 0});
  }

  void tie_the_rest() {
    Names loose;
    for (const Family& family : families_) {
      for (const std::size_t pin : family.pins) {
        if (family.direction != Direction::input || used_.count(pin) != 0) continue;
        if (family.says({"tstrb", "tkeep", "tlast"})) {
          tie(pin, -1);
        } else if (family.says({"tid", "tuser"})) {
          tie(pin, 0);
        } else {
          loose.push_back(pins_[pin].name + " = 0");
        }
      }
    }
    if (loose.empty()) return;
    scenario_.reject(
        "fabric.ties",
        fmt::format(
            "nothing drives some inputs. Name them in fabric.pins or, under [fabric], add: ties = {{ {} }}",
            fmt::join(loose, ", ")));
  }

  Scenario& scenario_;
  const std::vector<Pin>& pins_;
  std::vector<Family> families_;
  std::set<std::size_t> used_;
  Pinout pinout_;
};

}  // namespace

std::string Encoding::describe() const {
  return one_hot ? "one-hot" : shift == 0 ? "a number" : fmt::format("a number shifted by {}", shift);
}

std::vector<Key> pin_keys() {
  std::vector<Key> keys = {
      {"fabric.ties.NAME", "a constant on that input; -1 is all ones"},
      {"fabric.pins.clock", "the pin, where its name does not tell; or none"},
      {"fabric.pins.reset", "likewise"},
      {"fabric.pins.reset_active", "high or low"},
      {"fabric.pins.dest_encoding", "number or one-hot; by default found by trying"},
      {"fabric.pins.dest_shift", "the bit at which that number starts; by default found by trying"}};
  for (const std::string side : {"in_", "out_"}) {
    for (const Role& role : roles()) {
      if (side == "in_" || role.slice != &Lane::dest)
        keys.push_back({"fabric.pins." + side + role.name, "the pin, with # for a port's number"});
    }
  }
  return keys;
}

Pinout find_pins(Scenario& scenario, const std::vector<Pin>& pins, Port inputs, Port outputs) {
  return Finder(scenario, pins).find(inputs, outputs);
}

}  // namespace switchbench::testbench::stream
