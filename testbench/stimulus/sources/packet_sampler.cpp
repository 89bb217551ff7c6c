#include "sources/packet_sampler.hpp"

#include <algorithm>

namespace switchbench::testbench {

PacketSampler::PacketSampler(const Traffic& traffic, std::uint64_t seed)
    : outputs_(static_cast<Port>(traffic.routing.front().size())),
      fixed_fanout_(static_cast<std::uint32_t>(
          std::max_element(traffic.fanout.begin(), traffic.fanout.end()) - traffic.fanout.begin())),
      lengths_(traffic.lengths) {
  if (traffic.destinations != Destinations::uniform) rows_ = std::make_shared<Rows>();
  for (Port input = 0; input < traffic.inputs.size(); ++input) {
    streams_.push_back(source_stream(seed, Stream::packets, input));
    if (!rows_) continue;
    const std::vector<double>& row = traffic.routing[input];
    rows_->push_back(input > 0 && row == traffic.routing[input - 1] ? rows_->back()
                                                                    : std::make_shared<DiscreteSampler>(row));
  }
  if (traffic.fanout[fixed_fanout_] < 1) fanout_.emplace(traffic.fanout);
  if (lengths_ == Lengths::beats) beats_.emplace(traffic.beats);
}

float PacketSampler::length(Random& random) const {
  if (beats_) return static_cast<float>((*beats_)(random));
  if (lengths_ == Lengths::exponential)
    return std::max(static_cast<float>(exponential(random)), least_length);
  // The simple Internet mix: 40, 576 and 1500 bytes as 7 : 4 : 1.
  constexpr double mean_bytes = (7 * 40 + 4 * 576 + 1500) / 12.0;
  const std::uint32_t draw = random.below(12);
  return static_cast<float>((draw < 7 ? 40 : draw < 11 ? 576 : 1500) / mean_bytes);
}

}  // namespace switchbench::testbench
