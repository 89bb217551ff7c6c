#include "rtl/pin_board.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "toml/words.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

bool has(const Names& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool overlap(const Slice& a, const Slice& b) {
  return a.pin == b.pin && a.element == b.element && a.low < b.low + b.width && b.low < a.low + a.width;
}

/// Whether `inner` is the destination, and lies wholly in what `outer` carries on that port.
bool nests(const Use& inner, const Use& outer, std::size_t port) {
  if (inner.role != "in_dest" || !has(dest_carriers(), outer.role)) return false;
  const Slice& dest = inner.parts[port].slice;
  const Slice& carrier = outer.parts[port].slice;
  return dest.low >= carrier.low && dest.low + dest.width <= carrier.low + carrier.width;
}

bool clash(const Use& a, const Use& b) {
  for (std::size_t i = 0; i < a.parts.size(); ++i) {
    for (std::size_t j = 0; j < b.parts.size(); ++j) {
      if (overlap(a.parts[i].slice, b.parts[j].slice) &&
          !(i == j && (&a == &b || nests(a, b, i) || nests(b, a, i))))
        return true;
    }
  }
  return false;
}

}  // namespace

const Names& dest_carriers() {
  static const Names roles = {"in_data", "in_id", "in_user"};
  return roles;
}

Board::Board(Scenario& read, const std::vector<Pin>& all) : scenario(read), pins(all), sharers(all.size()) {
  for (const Pin& pin : pins) directions.push_back(direction_of(pin));
}

Names Board::names_at(const std::string& key) {
  const Value& value = scenario.value(key);
  Names names;
  for (const Value& item : scenario.is_list(key) ? std::get<Value::List>(value.data) : Value::List{value}) {
    const auto* name = std::get_if<std::string>(&item.data);
    if (name == nullptr) scenario.reject(key, "expected a pin's name, a list of them, or \"none\"");
    names.emplace_back(trimmed(*name));
  }
  return names == Names{"none"} ? Names{} : names;
}

Names Board::names_under(const std::string& table) const {
  Names names;
  for (const auto& entry : scenario.entries()) {
    if (entry.first.rfind(table, 0) == 0) names.push_back(entry.first.substr(table.size()));
  }
  return names;
}

Signal Board::look_up(const std::string& key, const std::string& name, Direction direction) {
  std::vector<std::size_t> among;
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    if (directions[pin] == direction || pins[pin].direction == Direction::unknown) among.push_back(pin);
  }
  Signal signal = signal_named(name, pins, among);
  for (const std::size_t pin : signal.pins) directions[pin] = direction;
  if (!signal.pins.empty()) return signal;

  const std::string table = "fabric.pins.";
  const std::string side = direction == Direction::input ? "input" : "output";
  if (key.rfind(table, 0) == 0)
    ask_for(key.substr(table.size()), fmt::format("the design has no {} {}", side, name),
            free_signals(direction), name);
  scenario.reject(key,
                  "the design has no such " + side + did_you_mean(name, names_of(families_of(pins, among))));
}

std::vector<Signal> Board::free_signals(Direction direction, const Search& search,
                                        const Names& ignored) const {
  std::vector<std::size_t> among;
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    if (directions[pin] != direction) continue;
    if (search.fields
            ? !pins[pin].type.fields.empty()
            : (search.words.empty() || is_called(pins[pin].name, search.words)) && !is_touched(pin, ignored))
      among.push_back(pin);
  }
  std::vector<Signal> families = families_of(pins, among);
  if (!search.fields) return families;
  std::vector<Signal> found;
  for (const Signal& family : families) add_free_fields(family, search.words, ignored, found);
  return found;
}

void Board::add_free_fields(const Signal& signal, const Names& words, const Names& ignored,
                            std::vector<Signal>& found) const {
  Parts parts;
  try {
    parts = select(pins, signal);
  } catch (const Misfit&) {
    return;  // only some of the numbered pins have this field
  }
  const auto is_open = [&](const Part& part) { return is_free(part.slice, ignored); };
  if (!signal.selector.empty() && (words.empty() || is_called(signal.name(), words)) &&
      std::all_of(parts.begin(), parts.end(), is_open))
    return found.push_back(signal);
  if (parts[0].fields == nullptr) return;
  for (const PackedType::Field& field : *parts[0].fields)
    add_free_fields({signal.stem, signal.pins, signal.selector + "." + field.name}, words, ignored, found);
}

void Board::ask_for(const std::string& role, const std::string& cause, const std::vector<Signal>& candidates,
                    const std::string& near) const {
  const std::string key = "fabric.pins." + role;
  const Names names = names_of(candidates);
  if (names.empty()) scenario.reject(key, cause + ", and none is left that could be this");
  scenario.reject(key, fmt::format("{}; it could be {}. Under [fabric], add a line such as: pins.{} = \"{}\"",
                                   cause, alternatives(names), role, nearest(near, names)));
}

void Board::take(Use use) {
  if (clash(use, use)) throw Misfit(use.name + " gives two ports the same bits");
  for (const Use& other : uses_) {
    if (!clash(use, other)) continue;
    const bool of_dest = use.role == "in_dest" || other.role == "in_dest";
    throw Misfit(fmt::format(
        "{} overlaps {} {}{}", use.name, other.role, other.name,
        of_dest ? "; in_dest must lie apart, or wholly within " + alternatives(dest_carriers()) : ""));
  }
  uses_.push_back(std::move(use));
}

void Board::release(const std::string& role) {
  uses_.erase(std::remove_if(uses_.begin(), uses_.end(), [&](const Use& use) { return use.role == role; }),
              uses_.end());
}

const Use* Board::use_of(const std::string& role) const {
  const auto found =
      std::find_if(uses_.begin(), uses_.end(), [&](const Use& use) { return use.role == role; });
  return found == uses_.end() ? nullptr : &*found;
}

std::uint32_t Board::width_of(const std::string& role) const {
  const Use* use = use_of(role);
  return use == nullptr ? 0 : use->parts[0].slice.width;
}

bool Board::is_touched(std::size_t pin, const Names& ignored) const {
  for (std::uint32_t element = 0; element < pins[pin].elements; ++element) {
    if (!is_free({pin, element, 0, pins[pin].width}, ignored)) return true;
  }
  return false;
}

std::vector<bool> Board::used_bits(std::size_t pin) const {
  const std::ptrdiff_t width = pins[pin].width;
  std::vector<bool> used(static_cast<std::size_t>(width) * pins[pin].elements);
  for (const Use& use : uses_) {
    for (const Part& part : use.parts) {
      if (part.slice.pin == pin)
        std::fill_n(used.begin() + part.slice.element * width + part.slice.low, part.slice.width, true);
    }
  }
  return used;
}

bool Board::is_free(const Slice& slice, const Names& ignored) const {
  return std::none_of(uses_.begin(), uses_.end(), [&](const Use& use) {
    const auto meets = [&](const Part& part) { return overlap(part.slice, slice); };
    return !has(ignored, use.role) && std::any_of(use.parts.begin(), use.parts.end(), meets);
  });
}

Names names_of(const std::vector<Signal>& signals) {
  Names names;
  for (const Signal& signal : signals) names.push_back(signal.name());
  return names;
}

void mention(Pinout& pinout, const std::string& item) {
  pinout.summary += (pinout.summary.empty() ? "" : ", ") + item;
}

}  // namespace switchbench::testbench::stream::wiring
