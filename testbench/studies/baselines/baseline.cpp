#include "baselines/baseline.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include <fmt/core.h>

#include <switchbench/testbench/load.hpp>

#include "files/decimal.hpp"
#include "files/text_file.hpp"
#include "keys/revision.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t max_baseline_bytes = std::size_t{256} << 20U;
constexpr std::string_view opening = baseline_opening;
constexpr std::string_view closing = "# checksum ";
constexpr std::size_t checksum_digits = 16;

bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

/// Undoes what a checkout or an editor may change: a byte-order mark, CRLF, and space at the ends of lines.
std::string normalised(std::string_view text) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (starts_with(text, byte_order_mark)) text.remove_prefix(byte_order_mark.size());
  std::istringstream lines{std::string(trimmed(text))};
  std::string result;
  for (std::string line; std::getline(lines, line);) result.append(trimmed(line)) += '\n';
  return result;
}

/// The checksum line, an FNV-1a hash. It detects accidental damage, not tampering.
std::string closing_line(std::string_view body) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char letter : body) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
  return fmt::format("{}{:0{}x}\n", closing, hash, checksum_digits);
}

void require_format(std::string_view text, const std::string& name) {
  if (!starts_with(text, opening)) {
    throw InputError(name + ": not a baseline, or one that has lost its first line; `record` makes one");
  }
  const std::string_view format = text.substr(opening.size(), text.find('\n') - opening.size());
  if (format == std::to_string(baseline_format)) return;
  const bool newer = std::strtol(std::string(format).c_str(), nullptr, 10) > baseline_format;
  throw InputError(fmt::format("{}:1: the baseline has {} format, {}; this switchbench reads format {}", name,
                               newer ? "a newer" : "an unknown", format.substr(0, 20), baseline_format));
}

void require_intact(std::string_view text, const std::string& name) {
  const std::size_t end = text.rfind("\n" + std::string(closing));
  if (end == std::string_view::npos || text.size() - end < closing.size() + checksum_digits + 2) {
    throw InputError(name + ": the baseline is truncated: its last line, the checksum, is missing or short");
  }
  if (text.substr(end + 1) == closing_line(text.substr(0, end + 1))) return;
  throw InputError(name +
                   ": the baseline was edited or damaged: its checksum does not match. Restore it, or "
                   "record it again");
}

/// Whether the fields of a line that begins with `keyword` are valid.
bool read_line(const std::string& keyword, std::istream& fields, Recording& recording) {
  Fingerprint& fingerprint = recording.fingerprint;
  if (keyword == "metric") {
    std::string name;
    std::string value;
    fields >> name >> value;
    recording.figures.emplace_back(name, parse_written(value));
  } else if (keyword == "corrections") {
    fields >> recording.corrections;
  } else if (keyword == "grid") {
    Grid& grid = fingerprint.grid;
    fields >> grid.per_doubling >> grid.ports_per_mark;
    if (grid.per_doubling == 0 || grid.per_doubling > Grid::most_per_doubling) return false;
    if (grid.ports_per_mark == 0 || grid.ports_per_mark > max_ends) return false;
  } else if (keyword == "window") {
    Window& window = fingerprint.windows.emplace_back();
    std::uint64_t first = 0;
    std::uint64_t last = 0;
    fields >> first >> last >> window.events >> std::hex >> window.hash >> window.outputs >> window.inputs;
    window.first = Cycles(first);
    window.last = Cycles(last);
  }
  return !fields.fail();
}

}  // namespace

Figures figures_of(const Observation& observed) {
  Figures figures = {{"offered", observed.counts.offered},
                     {"delivered", observed.counts.delivered},
                     {"dropped", observed.counts.dropped},
                     {"pipeline_cycles", observed.pipeline.count()}};
  for (const Measurement& one : observed.measured) {
    if (one.port) continue;
    figures.emplace_back(one.metric, parse_written(fmt::format("{:.6g}", one.estimate.value)));
  }
  return figures;
}

std::string to_text(const Recording& recording) {
  std::string text = fmt::format("# corrections {}\n", recording.corrections);
  for (const auto& [name, value] : recording.figures) text += fmt::format("# metric {} {}\n", name, value);
  const Grid& grid = recording.fingerprint.grid;
  text += fmt::format(
      "\n## Windows of each width, and ports to a letter\n# grid {} {}\n"
      "## First and last cycle, events, hash, departures by output, drops by input\n",
      grid.per_doubling, grid.ports_per_mark);
  for (const Window& window : recording.fingerprint.windows) {
    text += fmt::format("# window {} {} {} {:016x} {} {}\n", window.first.count(), window.last.count(),
                        window.events, window.hash, window.outputs, window.inputs);
  }
  return text;
}

Recording parse_recording(std::string_view text, const std::string& name) {
  Recording recording;
  std::istringstream lines{std::string(text)};
  std::size_t number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (!starts_with(line, "# ")) continue;
    std::istringstream fields(line.substr(2));
    std::string keyword;
    fields >> keyword;
    if (!read_line(keyword, fields, recording)) {
      throw InputError(fmt::format("{}:{}: the baseline's {} line is malformed", name, number, keyword));
    }
  }
  return recording;
}

std::string baseline_text(const Settings& scenario, const Recording& recording) {
  const std::string body = fmt::format(
      "{}{}\n## Written by `switchbench record` for `switchbench check`. Do not edit it.\n\n{}\n{}", opening,
      baseline_format, to_toml(scenario), to_text(recording));
  return body + closing_line(body);
}

bool is_baseline(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::string line;
  std::getline(std::ifstream(path), line);
  return starts_with(normalised(line), opening);
}

Baseline load_baseline(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::string text = normalised(read_text_file(path, max_baseline_bytes));
  require_format(text, name);
  require_intact(text, name);
  return {parse_scenario(text, name, path.parent_path()), parse_recording(text, name)};
}

}  // namespace switchbench::testbench
