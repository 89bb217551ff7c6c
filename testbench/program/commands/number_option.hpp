#pragma once

#include <optional>
#include <string>

#include <switchbench/testbench/load.hpp>

#include "commands/command.hpp"
#include "toml/value.hpp"

namespace switchbench::testbench {

/// An option's value, read and checked as a scenario's key would be; nothing if it was not given.
template <class Number>
std::optional<Number> number_option(const Invocation& invocation, const std::string& name,
                                    Range<Number> range) {
  const std::optional<std::string> text = invocation.one(name);
  if (!text) return std::nullopt;
  Scenario reader(name, {});
  reader.set(name, {parse_value(*text), "the command line"});
  if constexpr (std::is_integral_v<Number>) {
    return static_cast<Number>(reader.integer(
        name, {static_cast<std::int64_t>(range.least), static_cast<std::int64_t>(range.most)}));
  } else {
    return reader.number(name, range);
  }
}

}  // namespace switchbench::testbench
