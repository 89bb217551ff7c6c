#include "commands/wave_capture.hpp"

#include <charconv>
#include <cmath>
#include <string_view>

#include <fmt/core.h>

#include "keys/quantity.hpp"

namespace switchbench::testbench {
namespace {

/// Whether all of `text` is a whole number, such as 2000 or 2k, which is then in `number`.
bool read_number(std::string_view text, std::uint64_t& number) {
  if (const std::optional<double> count = measure(text, Dimension::count)) {
    if (*count < 0 || *count >= 0x1p64 || *count != std::floor(*count)) return false;
    number = static_cast<std::uint64_t>(*count);
    return true;
  }
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

void read_window(std::string_view text, rtl::WavesSetup& setup) {
  const std::size_t colon = text.find(':');
  const auto read_end = [](std::string_view end, std::uint64_t& cycle) {
    return end.empty() || read_number(end, cycle);
  };
  if (colon == std::string_view::npos || !read_end(text.substr(0, colon), setup.first_cycle) ||
      !read_end(text.substr(colon + 1), setup.last_cycle) || setup.first_cycle > setup.last_cycle) {
    throw InputError(fmt::format(
        "--waves-cycles {}: expected FIRST:LAST, such as 1000:2000, with FIRST no later than LAST", text));
  }
}

std::uint64_t read_size(const std::string& text) {
  // K, M and G alone are powers of 1024, as for other tools' files.
  for (const char* rest : {"", "iB", "B"}) {
    const std::optional<double> bytes = measure(text + rest, Dimension::bytes);
    if (bytes && *bytes >= 1) return *bytes < 0x1p64 ? static_cast<std::uint64_t>(*bytes) : UINT64_MAX;
  }
  throw InputError(fmt::format("--waves-limit {}: expected a size in bytes, such as 500K, 20M or 1G{}", text,
                               how_to_write(text, Dimension::bytes)));
}

}  // namespace

std::vector<Option> WaveCapture::options() {
  return {{"--waves", "FILE", "Write waveforms, as VCD or FST by the file's ending"},
          {"--waves-cycles", "FIRST:LAST", "The cycles to draw; either end may be left out"},
          {"--waves-limit", "SIZE", "End the waveforms before the file passes this size; default 100M"}};
}

WaveCapture::WaveCapture(const Invocation& invocation) {
  const std::optional<std::string> window = invocation.one("--waves-cycles");
  const std::optional<std::string> limit = invocation.one("--waves-limit");
  if (!invocation.has("--waves")) {
    if (!window && !limit) return;
    throw InputError(fmt::format("{} needs --waves FILE", window ? "--waves-cycles" : "--waves-limit"));
  }
  setup_ = rtl::WavesSetup{*invocation.one("--waves")};
  if (window) read_window(*window, *setup_);
  if (limit) setup_->max_bytes = read_size(*limit);
}

rtl::Waves* WaveCapture::open(const Clock& clock) {
  if (!setup_) return nullptr;
  setup_->period_ps = static_cast<std::uint64_t>(std::llround(clock.period.to_seconds() * 1e12));
  setup_->reorder_cycles += 2 * clock.cycles_per_slot.count();
  try {
    return &waves_.emplace(*setup_);
  } catch (const std::exception& error) {
    throw InputError(fmt::format("--waves: {}", error.what()));
  }
}

std::string WaveCapture::finish(const Clock& clock, Result& result) {
  if (!waves_) return "";
  try {
    waves_->reach(now() / clock.period.value());
    const rtl::WavesSummary summary = waves_->close();
    result.notes.push_back(fmt::format("Waves: {} holds cycles {} to {} in {} bytes{}.", setup_->path,
                                       setup_->first_cycle, setup_->first_cycle + summary.cycles - 1,
                                       summary.bytes,
                                       summary.capped ? "; --waves-limit ended them early" : ""));
    return "";
  } catch (const std::runtime_error& error) {
    return fmt::format("--waves: {}", error.what());
  }
}

}  // namespace switchbench::testbench
