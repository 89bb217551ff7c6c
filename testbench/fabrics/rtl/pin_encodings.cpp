// How an output's number may be written on the destination.
#include <algorithm>

#include <fmt/format.h>

#include "rtl/pin_steps.hpp"

namespace switchbench::testbench::stream {
namespace wiring {
namespace {

std::vector<std::uint64_t> read_codes(Scenario& scenario, std::uint32_t width, Port outputs) {
  const std::string key = "fabric.dest_codes";
  for (const char* other : {"fabric.pins.dest_encoding", "fabric.pins.dest_shift"}) {
    if (scenario.has(other))
      scenario.reject(other, "fabric.dest_codes gives the values already; remove one of the two");
  }
  const auto* list = std::get_if<Value::List>(&scenario.value(key).data);
  if (list == nullptr || list->size() != outputs) {
    scenario.reject(key, fmt::format("expected a list of {} whole numbers, one for each output{}", outputs,
                                     list != nullptr ? fmt::format("; this list has {}", list->size()) : ""));
  }
  std::vector<std::uint64_t> codes;
  for (const Value& item : *list) {
    const auto* number = std::get_if<std::int64_t>(&item.data);
    if (number == nullptr || *number < 0)
      scenario.reject(key, fmt::format("output {}: expected a whole number, 0 or more", codes.size()));
    const auto code = static_cast<std::uint64_t>(*number);
    if (width < 64 && code >> width != 0)
      scenario.reject(
          key, fmt::format("output {}: {} does not fit the {} bits of in_dest", codes.size(), code, width));
    if (const auto same = std::find(codes.begin(), codes.end(), code); same != codes.end())
      scenario.reject(
          key, fmt::format("outputs {} and {} both have {}", same - codes.begin(), codes.size(), code));
    codes.push_back(code);
  }
  return codes;
}

std::vector<Encoding> open_encodings(Scenario& scenario, std::uint32_t width, Port outputs) {
  const std::string key = "fabric.pins.dest_encoding";
  const std::uint32_t spare = outputs == 1 ? 0 : width - bits_for(outputs);
  const std::string word = scenario.has(key) ? scenario.choice(key, {"number", "one-hot"}) : "";
  if (word == "one-hot" && width < outputs)
    scenario.reject(key, fmt::format("{} outputs need more than {} bits", outputs, width));
  if (word == "one-hot") return {{true, 0}};
  if (scenario.has("fabric.pins.dest_shift"))
    return {{false, static_cast<std::uint32_t>(scenario.integer("fabric.pins.dest_shift", {0, spare}))}};
  std::vector<Encoding> encodings;
  for (std::uint32_t shift = 0; shift <= spare; ++shift) encodings.push_back({false, shift});
  if (word.empty() && width == outputs) encodings.push_back({true, 0});
  return encodings;
}

}  // namespace

void find_encodings(Scenario& scenario, Pinout& pinout) {
  const std::uint32_t width = pinout.inputs[0].dest.width;
  const auto outputs = static_cast<Port>(pinout.outputs.size());
  if (width < bits_for(outputs))
    scenario.reject("fabric.pins.in_dest", fmt::format("{} bits cannot name {} outputs", width, outputs));
  pinout.encodings = scenario.has("fabric.dest_codes")
                         ? std::vector<Encoding>{{false, 0, read_codes(scenario, width, outputs)}}
                         : open_encodings(scenario, width, outputs);
  const std::string key = "fabric.pins.dest_beats";
  pinout.dest_in_header = scenario.has(key) && scenario.choice(key, {"all", "first"}) == "first";
  if (pinout.dest_in_header && width == 0)
    scenario.reject(key, "the inputs have no destination. Name pins.in_dest, or remove this key");
}

}  // namespace wiring

std::string Encoding::describe() const {
  if (!codes.empty()) return fmt::format("one of the codes {}", fmt::join(codes, ", "));
  return one_hot ? "one-hot" : shift == 0 ? "a number" : fmt::format("a number shifted by {}", shift);
}

}  // namespace switchbench::testbench::stream
