#include "traces/fit.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <switchbench/analytic/mmpp.hpp>

#include "files/decimal.hpp"

namespace switchbench::testbench {
namespace {

constexpr double max_bins = 1e15;
/// Below the 0.5 at which a crossbar with FIFO queues saturates.
constexpr double max_input_load = 0.4;

double rounded(double value) { return parse_written(fmt::format("{:.3g}", value)); }

bool within_reach(const analytic::SelfSimilar& traffic) {
  try {
    static_cast<void>(analytic::fit_self_similar(traffic));
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

void add_memory(const TraceFit& fit, double load, Imitation& imitation) {
  constexpr double least_hurst = 0.501;
  const double hurst = rounded(fit.hurst.value.value_or(least_hurst));
  analytic::SelfSimilar model{load, std::clamp(hurst, least_hurst, 0.999), rounded(*fit.correlation.value),
                              fit.hurst.value ? std::min(std::ceil(fit.decades), 9.0) : 1};
  if (!fit.hurst.value)
    imitation.notes.emplace_back("Without a Hurst parameter, long bursts are not imitated.");
  if (model.hurst != hurst)
    imitation.notes.emplace_back("The Hurst estimate is outside the model's range, so the nearest is used.");
  if (!within_reach(model)) {
    while (!within_reach(model)) model.correlation = rounded(model.correlation * 0.99);
    imitation.notes.emplace_back(
        "The correlation is beyond the model's reach, so it is lowered; try another --bin.");
  }
  imitation.traffic["traffic.arrivals"] = {std::string("self-similar")};
  imitation.traffic["traffic.hurst"] = {model.hurst};
  imitation.traffic["traffic.correlation"] = {model.correlation};
  imitation.traffic["traffic.decades"] = {model.decades};
}

}  // namespace

TraceFit fit_trace(const std::filesystem::path& path, std::optional<TraceFormat> format,
                   std::optional<double> bin) {
  const std::unique_ptr<TraceReader> reader = open_trace(path, {format});
  TraceFit fit;
  fit.format = reader->format();
  const TraceUnits units = reader->units();
  fit.in_slots = units.time_in_slots;
  fit.bin = bin.value_or(fit.in_slots ? 1 : 0.01);
  Burstiness counts;
  for (TracePacket packet; reader->next(packet);) {
    ++fit.packets;
    fit.duration = packet.time;
    if (!units.length_in_slots && packet.length > 0)
      fit.bytes = fit.bytes.value_or(0) + static_cast<std::uint64_t>(packet.length);
    const double position = packet.time / fit.bin;
    if (position > max_bins)
      reader->reject(fmt::format("time: beyond the limit of {:g} bins; use a longer --bin", max_bins));
    // A stamp on a bin's edge must not be rounded into the bin before.
    counts.add(static_cast<std::uint64_t>(position + 1e-6));
  }
  if (fit.packets == 0) throw InputError(path.string() + ": the trace has no packets");
  const double rate = static_cast<double>(fit.packets) / fit.duration;
  fit.rate = std::isfinite(rate * fit.bin) ? Fitted{rate, {}} : Fitted{{}, "the trace takes no time"};
  fit.remarks = reader->remarks();
  fit.bins = counts.bins();
  fit.correlation = counts.correlation();
  fit.hurst = counts.hurst();
  fit.decades = counts.decades();
  return fit;
}

// A sum of independent, identical sources has the correlation and the Hurst parameter of each.
Imitation imitate(const TraceFit& fit) {
  Imitation imitation;
  const double packets_a_bin = fit.rate.value.value_or(0) * fit.bin;
  const double inputs = std::min(std::ceil(packets_a_bin / max_input_load), 1e18);
  imitation.inputs = static_cast<std::uint64_t>(inputs);
  const double load = rounded(std::min(packets_a_bin / inputs, max_input_load));
  imitation.traffic = {{"traffic.arrivals", {std::string("poisson")}}, {"traffic.load", {load}}};
  if (!fit.correlation.value) {
    imitation.notes.emplace_back("Without a correlation, only the rate is imitated.");
  } else if (*fit.correlation.value < 3 / std::sqrt(static_cast<double>(fit.bins))) {
    imitation.notes.emplace_back("The counts show no positive correlation, so only the rate is imitated.");
  } else {
    add_memory(fit, load, imitation);
  }
  return imitation;
}

}  // namespace switchbench::testbench
