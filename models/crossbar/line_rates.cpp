#include "crossbar/line_rates.hpp"

#include <string>

namespace switchbench::models::crossbar {
namespace {

/// With fewer, rounding a packet's time to a whole tick would show in the delays.
constexpr int least_ticks_per_packet = 100;

}  // namespace

LineRates::LineRates(const CrossbarConfig& config) : bytes_per_slot_(config.bytes_per_slot) {
  const std::vector<double>& rates = config.output_rates;
  if (config.bytes_per_slot == 0) throw ConfigError("bytes_per_slot", "a slot carries one byte at least");
  if (!rates.empty() && rates.size() != config.outputs) {
    throw ConfigError("fabric.output_rates", "there are " + std::to_string(rates.size()) + " rates for " +
                                                 std::to_string(config.outputs) + " outputs");
  }
  for (Port output = 0; output < config.outputs; ++output) {
    const double rate = rates.empty() ? 1 : rates[output];
    const std::string port = "output " + std::to_string(output);
    if (!(rate > 0)) throw ConfigError("fabric.output_rates", "the rate of " + port + " is not positive");
    ticks_per_length_.push_back(static_cast<double>(config.clock.ticks(Slots(1))) / rate);
    if (ticks_per_length_.back() < least_ticks_per_packet) {
      throw ConfigError("clock.period_ns",
                        "a packet of mean length would cross to " + port + " in under " +
                            std::to_string(least_ticks_per_packet) +
                            " ticks of SystemC's time, too few to tell lengths apart; lengthen the slot");
    }
  }
}

}  // namespace switchbench::models::crossbar
