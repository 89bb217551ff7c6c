#pragma once

#include <string>
#include <utility>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// A key that the chosen fabric and traffic would ignore.
struct UnusedKey : InputError {
  UnusedKey(const std::string& message, std::string name) : InputError(message), key(std::move(name)) {}

  std::string key;
};

/// For a key whose value would change nothing. Throws UnusedKey, or removes the key if it is optional.
void refuse_as_ignored(Scenario& scenario, const std::string& key, const std::string& why);

}  // namespace switchbench::testbench
