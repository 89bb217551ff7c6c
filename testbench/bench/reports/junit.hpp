#pragma once

#include <string>
#include <vector>

#include <switchbench/testbench/result.hpp>

namespace switchbench::testbench {

struct TestCase {
  enum class Ending { passed, failure, error, skipped };

  std::string name;
  Ending ending = Ending::passed;
  std::string message;
};

struct TestSuite {
  std::string name;
  std::vector<TestCase> cases;
  std::string output;
};

/// A suite's name, with the overrides: CI servers keep only one of the cases that share a name.
[[nodiscard]] std::string suite_name(const std::string& file, const std::vector<std::string>& overrides);

/// A case a check; those that decide nothing are skipped. An unstable or inconclusive run adds an error, so
/// that it does not look like a pass.
[[nodiscard]] TestSuite to_suite(const std::string& name, const Result& result);

/// JUnit XML. Any bytes may be in the texts; what XML cannot hold becomes U+FFFD.
[[nodiscard]] std::string to_junit(const std::vector<TestSuite>& suites);

}  // namespace switchbench::testbench
