#include "reports/junit.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/core.h>

#include "files/utf8.hpp"
#include "reports/table.hpp"
#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {
namespace {

using Ending = TestCase::Ending;

/// The bytes of the UTF-8 character that `text` begins with, or 0 if XML 1.0 does not allow it.
std::size_t character_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead >= ' ' || lead == '\t' || lead == '\n' || lead == '\r' ? 1 : 0;
  const std::string_view start = text.substr(0, 3);
  return start == "\xEF\xBF\xBE" || start == "\xEF\xBF\xBF" ? 0 : utf8_size(text);
}

/// A parser turns a line break in an attribute into a space, unless it is written as a reference.
std::string escaped(std::string_view text, bool attribute = true) {
  const std::string_view special = attribute ? "&<>\"\r\n\t" : "&<>\r";
  std::string result;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    if (size == 0) {
      result += "\xEF\xBF\xBD";
    } else if (special.find(text.front()) != std::string_view::npos) {
      result += fmt::format("&#{};", static_cast<int>(text.front()));
    } else {
      result += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result;
}

std::string totals(const std::vector<TestCase>& cases) {
  const auto count = [&](Ending ending) {
    return std::count_if(cases.begin(), cases.end(),
                         [&](const TestCase& one) { return one.ending == ending; });
  };
  return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", cases.size(),
                     count(Ending::failure), count(Ending::error), count(Ending::skipped));
}

std::string case_xml(const std::string& suite, const TestCase& one) {
  const char* tag = one.ending == Ending::failure ? "failure"
                    : one.ending == Ending::error ? "error"
                                                  : "skipped";
  const std::string text = escaped(one.message, false);
  const std::string body = one.ending == Ending::passed ? fmt::format("<system-out>{}</system-out>", text)
                                                        : fmt::format(R"(<{0} message="{1}">{2}</{0}>)", tag,
                                                                      escaped(one.message), text);
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\">{}</testcase>\n", escaped(suite),
                     escaped(one.name), body);
}

}  // namespace

std::string suite_name(const std::string& file, const std::vector<std::string>& overrides) {
  std::string name = file;
  for (const std::string& assignment : overrides) name += " --set " + assignment;
  return name;
}

TestSuite to_suite(const std::string& name, const Result& result) {
  TestSuite suite{name, {}, to_table(result)};
  for (const Check& check : result.checks) {
    const Ending ending = check.verdict == Verdict::pass   ? Ending::passed
                          : check.verdict == Verdict::fail ? Ending::failure
                                                           : Ending::skipped;
    suite.cases.push_back({check.name, ending, check.detail});
  }
  for (const auto& [metric, evidence] : result.evidence) {
    suite.cases.push_back({"evidence for " + metric,
                           evidence == Evidence::none ? Ending::skipped : Ending::passed,
                           std::string(name_of(evidence))});
  }
  if (exit_status(result.verdict) == exit_undecided) {
    std::string message = fmt::format("The run is {}.", name_of(result.verdict));
    for (const std::string& note : result.notes) message += " " + note;
    suite.cases.push_back({"verdict", Ending::error, message});
  }
  return suite;
}

std::string to_junit(const std::vector<TestSuite>& suites) {
  std::vector<TestCase> all;
  std::string body;
  for (const TestSuite& suite : suites) {
    all.insert(all.end(), suite.cases.begin(), suite.cases.end());
    body += fmt::format("  <testsuite name=\"{}\" {}>\n", escaped(suite.name), totals(suite.cases));
    for (const TestCase& one : suite.cases) body += case_xml(suite.name, one);
    body += fmt::format("    <system-out>{}</system-out>\n  </testsuite>\n", escaped(suite.output, false));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"switchbench\" {}>\n{}</testsuites>\n",
      totals(all), body);
}

}  // namespace switchbench::testbench
