#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <map>

#include <fmt/core.h>
#include <getopt.h>

#include "calibration/modes.hpp"
#include "run/children.hpp"
#include "scoreboard/exit_status.hpp"
#include "toml/words.hpp"

namespace switchbench::calibration {
namespace {

using testbench::InputError;

constexpr const char* usage = R"(Usage: ./dev calibrate MODE [KIND...] [OPTIONS]

Modes, for the fabric kinds named or for all:
  bands       Measure the models' errors over the grid; write the bands and the docs' table
  errors      List those errors point by point
  check       Hold the bands against random points off the grid
  coverage    Count, over many seeds, the intervals that cover the truth and the runs that fail
  power       Count the runs that would fail if the fabric's delays were off
  saturation  Measure the error of the acyclic copy network's predicted saturation

Options:
  --count N         Points to check (60), or seeds for coverage (1000) and power (100)
  --seed N          Of the points to check (1)
  --jobs N          Runs at a time (one a core)
  --forget WHAT     First drop the cached `theory` or `runs`, after a change to what computes them
)";

struct Arguments {
  std::vector<std::string> words;
  std::vector<std::string> forget;
  std::optional<std::size_t> count;
  std::uint64_t seed = 1;
  std::size_t jobs = testbench::usable_cores();
  bool help = false;
};

std::size_t positive(const char* option, const char* text) {
  std::size_t value = 0;
  const char* end = text + std::strlen(text);
  if (std::from_chars(text, end, value).ptr != end || value == 0)
    throw InputError(fmt::format("{} takes a whole number from 1, not {}", option, text));
  return value;
}

std::string one_of(const std::string& word, const std::vector<std::string>& choices) {
  if (std::find(choices.begin(), choices.end(), word) != choices.end()) return word;
  throw InputError(fmt::format("expected {}, not {}", testbench::alternatives(choices), word));
}

Arguments parse(int argc, char** argv) {
  const std::array<option, 6> options{{{"count", required_argument, nullptr, 'c'},
                                       {"seed", required_argument, nullptr, 's'},
                                       {"jobs", required_argument, nullptr, 'j'},
                                       {"forget", required_argument, nullptr, 'f'},
                                       {"help", no_argument, nullptr, 'h'},
                                       {}}};
  Arguments arguments;
  for (int found = 0; (found = getopt_long(argc, argv, "h", options.data(), nullptr)) != -1;) {
    if (found == '?') throw InputError("see --help");
    if (found == 'c') arguments.count = positive("--count", optarg);
    if (found == 's') arguments.seed = positive("--seed", optarg);
    if (found == 'j') arguments.jobs = positive("--jobs", optarg);
    if (found == 'f') arguments.forget.push_back(one_of(optarg, {"theory", "runs"}));
    if (found == 'h') arguments.help = true;
  }
  arguments.words.assign(argv + optind, argv + argc);
  return arguments;
}

int calibrate(const Arguments& arguments) {
  if (arguments.help || arguments.words.empty()) {
    std::fputs(usage, arguments.help ? stdout : stderr);
    return arguments.help ? testbench::exit_pass : testbench::exit_bad_input;
  }
  const std::map<std::string, bool (*)(const Request&)> modes{
      {"bands", write_bands},         {"errors", list_errors},  {"check", check_bands},
      {"coverage", measure_coverage}, {"power", measure_power}, {"saturation", measure_saturation}};
  std::vector<std::string> names;
  for (const auto& mode : modes) names.push_back(mode.first);
  const auto mode = modes.at(one_of(arguments.words.front(), names));
  std::vector<std::string> kinds(arguments.words.begin() + 1, arguments.words.end());
  for (const std::string& kind : kinds) one_of(kind, Runner::kinds());
  if (kinds.empty()) kinds = Runner::kinds();
  if (!std::filesystem::exists(grid_file)) throw InputError("run this from the root of the checkout");

  const Runner runner("build/calibration", arguments.jobs);
  bool met = true;
  for (const std::string& kind : kinds) {
    for (const std::string& shelf : arguments.forget) runner.forget(kind, shelf);
    met = mode({runner, kind, arguments.count, arguments.seed}) && met;
    std::fflush(stdout);
  }
  return met ? testbench::exit_pass : testbench::exit_fail;
}

}  // namespace
}  // namespace switchbench::calibration

// SystemC's library refers to this, though nothing here starts through it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return 0; }

int main(int argc, char* argv[]) {
  using namespace switchbench;
  try {
    return calibration::calibrate(calibration::parse(argc, argv));
  } catch (const std::exception& error) {
    fmt::print(stderr, "calibrate: {}\n", error.what());
    const bool bad_input = dynamic_cast<const testbench::InputError*>(&error) != nullptr;
    return bad_input ? testbench::exit_bad_input : testbench::exit_fail;
  }
}
