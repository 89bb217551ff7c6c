#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>

#include "rtl/pins.hpp"

namespace switchbench::test::pins {

using testbench::stream::Lane;
using testbench::stream::PackedType;
using testbench::stream::Pin;
using testbench::stream::Pinout;
using testbench::stream::Slice;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

using Pins = std::vector<Pin>;

inline PackedType array(std::vector<PackedType::Range> ranges, PackedType element = {}) {
  for (const PackedType::Range range : ranges) element.width *= std::abs(range.left - range.right) + 1;
  element.ranges = std::move(ranges);
  return element;
}
inline PackedType bits(std::int32_t width) { return array({{width - 1, 0}}); }

/// The first field has the highest bits.
inline PackedType record(const std::vector<std::pair<std::string, PackedType>>& fields) {
  PackedType type{0, {}, {}};
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) {
    type.fields.insert(type.fields.begin(), {field->first, type.width, field->second});
    type.width += field->second.width;
  }
  return type;
}

inline Pin in(const std::string& name, std::uint32_t width = 1, std::uint32_t elements = 1) {
  return {name, Pin::Direction::input, width, elements};
}
inline Pin out(const std::string& name, std::uint32_t width = 1, std::uint32_t elements = 1) {
  return {name, Pin::Direction::output, width, elements};
}
inline Pin in(const std::string& name, const PackedType& type) {
  return {name, Pin::Direction::input, type.width, 1, type};
}
inline Pin out(const std::string& name, const PackedType& type) {
  return {name, Pin::Direction::output, type.width, 1, type};
}

/// A design's pins: at first those of a switch with two ports a side, 32 bits of data and no clock.
class Pinned : public testing::Test {
 protected:
  /// Adds pins, or replaces those of the same names.
  void add(const Pins& more) {
    for (const Pin& pin : more) {
      remove({pin.name});
      pins.push_back(pin);
    }
  }

  void remove(const std::vector<std::string>& names) {
    const auto is_named = [&](const Pin& pin) {
      return std::count(names.begin(), names.end(), pin.name) != 0;
    };
    pins.erase(std::remove_if(pins.begin(), pins.end(), is_named), pins.end());
  }

  /// `lines` go under [fabric]. Every key must be known and read.
  Pinout find(const std::string& lines = "") {
    testbench::Scenario scenario = testbench::parse_scenario("[fabric]\n" + lines, "s.toml", {});
    scenario.number("clock.period_ns", {0.001, 1000}, 1);
    Pinout pinout = testbench::stream::find_pins(scenario, pins, inputs, outputs);
    for (const auto& entry : scenario.entries())
      EXPECT_EQ(scenario.resolved().count(entry.first), 1U) << entry.first;
    return pinout;
  }

  std::string refusal(const std::string& lines = "") {
    try {
      return "accepted: " + find(lines).summary;
    } catch (const testbench::InputError& error) {
      return error.what();
    }
  }

  /// As `pin@element 7:0`, by the bits' places in memory.
  [[nodiscard]] std::string at(const Slice& slice) const {
    if (slice.width == 0) return "none";
    const Pin& pin = pins[slice.pin];
    return fmt::format("{}{} {}:{}", pin.name, pin.elements > 1 ? fmt::format("@{}", slice.element) : "",
                       slice.low + slice.width - 1, slice.low);
  }

  [[nodiscard]] std::vector<std::string> ties(const Pinout& pinout) const {
    std::vector<std::string> texts;
    for (const auto& [slice, value] : pinout.ties) texts.push_back(fmt::format("{} = {}", at(slice), value));
    return texts;
  }

  Pins pins = {in("s_tvalid", 2),  out("s_tready", 2), in("s_tdata", 64), in("s_tdest", 2),
               out("m_tvalid", 2), in("m_tready", 2),  out("m_tdata", 64)};
  Port inputs = 2;
  Port outputs = 2;
};

}  // namespace switchbench::test::pins
