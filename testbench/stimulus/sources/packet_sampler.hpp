#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <vector>

#include <switchbench/tlm/append.hpp>

#include "sources/samplers.hpp"
#include "sources/source.hpp"

namespace switchbench::testbench {

/// Slots. A tag's length of 0 would mean "go by the data's size".
inline constexpr float least_length = 1e-9F;

/// A time since the slot's start, kept from rounding up to its end.
[[nodiscard]] inline float offset_in_slot(double slots) {
  return std::min(static_cast<float>(slots), 1 - std::numeric_limits<float>::epsilon());
}

/// Draws what a packet is, whenever it comes: its output, fan-out and length.
class PacketSampler {
 public:
  PacketSampler(const Traffic& traffic, std::uint64_t seed);

  [[nodiscard]] Port output(Port input) {
    Random& random = streams_[input];
    if (!rows_) return random.below(outputs_);
    return (*(*rows_)[input])(random);
  }

  void reseed(std::uint64_t salt) {
    for (Random& random : streams_) random.reseed(salt);
  }

  /// Appends a packet for a given output.
  void add(std::vector<Arrival>& arrivals, Port input, Port output, float offset = 0) {
    Random& random = streams_[input];
    const auto fanout = static_cast<std::uint16_t>(fanout_ ? (*fanout_)(random) : fixed_fanout_);
    const float slots = lengths_ == Lengths::fixed ? 1 : length(random);
    append_blank(arrivals) = {offset, slots, static_cast<std::uint16_t>(input),
                              static_cast<std::uint16_t>(output), fanout};
  }

  /// Appends a packet from each of `count` inputs.
  void add_each(std::vector<Arrival>& arrivals, const Port* inputs, std::size_t count) {
    if (rows_ || fanout_ || lengths_ != Lengths::fixed) {
      for (std::size_t index = 0; index < count; ++index) add(arrivals, inputs[index], output(inputs[index]));
      return;
    }
    static constexpr std::array<Arrival, max_ends> blanks{};  // Copying them is quicker than making each.
    arrivals.insert(arrivals.end(), blanks.data(), blanks.data() + count);
    const auto fanout = static_cast<std::uint16_t>(fixed_fanout_);
    const Port outputs = outputs_;
    Random* const streams = streams_.data();
    Arrival* const end = arrivals.data() + arrivals.size();
    for (Arrival* added = end - count; added != end; ++added, ++inputs) {
      added->input = static_cast<std::uint16_t>(*inputs);
      added->fanout = fanout;
      added->output = static_cast<std::uint16_t>(streams[*inputs].below(outputs));
    }
  }

 private:
  using Rows = std::vector<std::shared_ptr<const DiscreteSampler>>;  // by input; equal neighbours share one

  [[nodiscard]] float length(Random& random) const;

  std::vector<Random> streams_;
  Port outputs_;
  std::shared_ptr<Rows> rows_;  // null if uniform
  std::optional<DiscreteSampler> fanout_;
  std::optional<DiscreteSampler> beats_;
  std::uint32_t fixed_fanout_;
  Lengths lengths_;
};

}  // namespace switchbench::testbench
