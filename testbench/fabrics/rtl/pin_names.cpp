#include "rtl/pin_names.hpp"

#include <algorithm>
#include <cctype>
#include <map>

namespace switchbench::testbench::stream::wiring {
namespace {

/// A name taken apart: `axi4_in07` is `axi#_in#` with 4 and 07.
struct Numbered {
  std::string shape;
  Names numbers;

  explicit Numbered(const std::string& name) {
    bool in_number = false;
    for (const char letter : name) {
      const bool is_digit = letter == '#' || (letter >= '0' && letter <= '9');
      if (is_digit && !in_number) numbers.emplace_back();
      if (is_digit) numbers.back() += letter;
      if (!is_digit || !in_number) shape += is_digit ? '#' : letter;
      in_number = is_digit;
    }
  }

  [[nodiscard]] std::string name() const {
    std::string text;
    auto number = numbers.begin();
    for (const char letter : shape) text += letter == '#' ? *number++ : std::string(1, letter);
    return text;
  }

  [[nodiscard]] bool fits(const Numbered& pattern) const {
    const auto agree = [](const std::string& own, const std::string& its) {
      return its == "#" || own == its;
    };
    return shape == pattern.shape &&
           std::equal(numbers.begin(), numbers.end(), pattern.numbers.begin(), agree);
  }
};

void sort_by_number(std::vector<std::size_t>& family, const std::vector<Pin>& pins) {
  const auto is_less = [](const std::string& a, const std::string& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  };
  std::sort(family.begin(), family.end(), [&](std::size_t first, std::size_t second) {
    const Names a = Numbered(pins[first].name).numbers;
    const Names b = Numbered(pins[second].name).numbers;
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end(), is_less);
  });
}

}  // namespace

Names words_of(const std::string& name) {
  Names words;
  unsigned char before = '_';
  for (const char each : name) {
    const auto letter = static_cast<unsigned char>(each);
    if (std::isalpha(letter) != 0) {
      if (std::isalpha(before) == 0 || (std::isupper(letter) != 0 && std::islower(before) != 0))
        words.emplace_back();
      words.back() += static_cast<char>(std::tolower(letter));
    }
    before = letter;
  }
  return words;
}

bool says(const std::string& name, const Names& words) {
  const Names own = words_of(name);
  return std::find_first_of(own.begin(), own.end(), words.begin(), words.end()) != own.end();
}

bool is_called(const std::string& name, const Names& words) {
  const std::size_t start = name.rfind('.') + 1;
  const bool under_t = start >= 3 && name.compare(start - 3, 3, ".t.") == 0;
  return says(name.substr(start), words) || (under_t && says("t" + name.substr(start), words));
}

Direction direction_of(const Pin& pin) {
  if (pin.direction != Direction::unknown) return pin.direction;
  const bool receives = says(pin.name, {"s", "in", "recv"}) && !says(pin.name, {"m", "out"});
  const bool enters = receives != is_called(pin.name, {"tready", "ready", "rdy", "yumi", "credit"});
  return says(pin.name, {"i"}) || (!says(pin.name, {"o"}) && enters) ? Direction::input : Direction::output;
}

std::vector<Signal> families_of(const std::vector<Pin>& pins, const std::vector<std::size_t>& among) {
  std::map<std::string, std::vector<std::size_t>> by_shape;
  for (const std::size_t pin : among) by_shape[Numbered(pins[pin].name).shape].push_back(pin);
  std::vector<Signal> families;
  for (auto& [shape, members] : by_shape) {
    Numbered common(pins[members[0]].name);
    for (const std::size_t pin : members) {
      const Names numbers = Numbered(pins[pin].name).numbers;
      for (std::size_t place = 0; place < numbers.size(); ++place) {
        if (numbers[place] != common.numbers[place]) common.numbers[place] = "#";
      }
    }
    sort_by_number(members, pins);
    families.push_back({common.name(), members});
  }
  return families;
}

Signal signal_named(const std::string& name, const std::vector<Pin>& pins,
                    const std::vector<std::size_t>& among) {
  // A dot may be part of a pin's name, so the longest stem wins.
  for (std::size_t end = name.size(); end != 0 && end != std::string::npos;
       end = name.find_last_of(".[", end - 1)) {
    Signal signal{name.substr(0, end), {}, name.substr(end)};
    const Numbered pattern(signal.stem);
    for (const std::size_t pin : among) {
      if (Numbered(pins[pin].name).fits(pattern)) signal.pins.push_back(pin);
    }
    sort_by_number(signal.pins, pins);
    if (!signal.pins.empty()) return signal;
  }
  return {name, {}};
}

}  // namespace switchbench::testbench::stream::wiring
