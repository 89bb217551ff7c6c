#include "traces/timeline.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>

#include "traces/trace_reader.hpp"

namespace switchbench::testbench {
namespace {

/// By which a stamp may be early, as when several queues of one card are captured together.
constexpr Stamp max_disorder = stamp_second;
constexpr const char* how_to_sort = "sort the trace by time, as reordercap does a capture";

constexpr auto powers_of_ten = [] {
  std::array<Stamp, 37> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) powers[index] = 10 * powers[index - 1];
  return powers;
}();

/// Whole nanoseconds come out as the nearest double, as if read from text.
double seconds(Stamp stamp) {
  const Stamp nanoseconds = stamp / stamp_nanosecond;
  return (static_cast<double>(nanoseconds) +
          static_cast<double>(stamp - nanoseconds * stamp_nanosecond) / 1e9) /
         1e9;
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view number, int exponent) {
  const bool negative = number.front() == '-';
  if (negative || number.front() == '+') number.remove_prefix(1);
  const std::string_view digits = number.substr(0, number.find_first_of("eE"));
  std::int32_t written = 0;
  if (digits.size() < number.size()) {
    const std::string_view text = number.substr(digits.size() + (number[digits.size() + 1] == '+' ? 2 : 1));
    std::from_chars(text.data(), text.data() + text.size(), written);
  }
  auto power = static_cast<std::int64_t>(std::min(digits.find_first_of(".,"), digits.size())) + written +
               exponent + 18;
  Stamp stamp = 0;
  for (const char digit : digits) {
    if (digit == '.' || digit == ',' || --power < 0 || digit == '0') continue;
    if (power >= static_cast<std::int64_t>(powers_of_ten.size())) return std::nullopt;
    stamp += (digit - '0') * powers_of_ten[static_cast<std::size_t>(power)];
  }
  return negative ? -stamp : stamp;
}

double TraceTimeline::place(std::optional<Stamp> stamp, const TraceReader& reader) {
  ++packets_;
  if (!stamp) {
    ++unstamped_;
    return seconds(latest_);
  }
  if (!origin_) origin_ = stamp;
  const Stamp early_by = latest_ - (*stamp - *origin_);
  if (early_by > max_disorder)
    reader.reject(fmt::format("time goes back by {:g} s; {}", seconds(early_by), how_to_sort));
  early_ += early_by > 0 ? 1 : 0;
  earliest_by_ = std::max(earliest_by_, early_by);
  latest_ = std::max(latest_, *stamp - *origin_);
  return seconds(latest_);
}

void TraceTimeline::finish(const std::string& file) const {
  if (2 * early_ <= packets_) return;
  throw InputError(fmt::format("{}: time goes back at {} of its {} packets; {}, or say that it holds gaps",
                               file, early_, packets_, how_to_sort));
}

std::vector<std::string> TraceTimeline::remarks() const {
  std::vector<std::string> remarks;
  if (unstamped_ != 0) {
    remarks.push_back(fmt::format("{} of {} packets had no time stamp, and took the time of the one before.",
                                  unstamped_, packets_));
  }
  if (early_ != 0) {
    remarks.push_back(fmt::format(
        "{} of {} packets were stamped early, by up to {:g} s, and took the time of the one before.", early_,
        packets_, seconds(earliest_by_)));
  }
  return remarks;
}

}  // namespace switchbench::testbench
