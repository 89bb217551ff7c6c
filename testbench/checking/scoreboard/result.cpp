#include <array>
#include <ostream>
#include <stdexcept>

#include <switchbench/testbench/result.hpp>

#include "scoreboard/exit_status.hpp"

namespace switchbench::testbench {

std::string_view name_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::pass:
      return "pass";
    case Verdict::fail:
      return "fail";
    case Verdict::unstable:
      return "unstable";
    case Verdict::inconclusive:
      return "inconclusive";
    case Verdict::unjudged:
      break;
  }
  return "unjudged";
}

std::string_view name_of(Evidence evidence) {
  constexpr std::array<std::string_view, 5> names = {"none", "bound", "approximate", "law", "exact"};
  return names.at(static_cast<std::size_t>(evidence));
}

ExitStatus exit_status(Verdict verdict) {
  return verdict == Verdict::pass ? exit_pass : verdict == Verdict::fail ? exit_fail : exit_undecided;
}

const Estimate* find_estimate(const std::vector<Measurement>& measured, std::string_view metric,
                              std::optional<Port> port) {
  for (const Measurement& measurement : measured) {
    if (measurement.port == port && measurement.metric == metric) return &measurement.estimate;
  }
  return nullptr;
}

const Estimate& Result::measured(std::string_view metric, std::optional<Port> port) const {
  const Estimate* estimate = observed ? find_estimate(observed->measured, metric, port) : nullptr;
  if (estimate != nullptr) return *estimate;
  throw std::out_of_range("this run, whose verdict is " + std::string(name_of(verdict)) +
                          ", did not measure " + std::string(metric));
}

std::ostream& operator<<(std::ostream& stream, Verdict verdict) { return stream << name_of(verdict); }

}  // namespace switchbench::testbench
