#pragma once

#include <optional>
#include <vector>

#include <switchbench/testbench/source.hpp>
#include <switchbench/testbench/traffic.hpp>

#include "sources/samplers.hpp"

namespace switchbench::testbench {

/// Draws each packet's class and size, from random numbers of its own.
class Marker {
 public:
  Marker(const Traffic& traffic, std::uint64_t seed)
      : random_(source_stream(seed, Stream::marks, 0)), classes_(traffic.classes) {
    std::vector<double> shares;
    for (const auto& [bytes, share] : traffic.bytes) {
      sizes_.push_back(static_cast<std::uint16_t>(bytes));
      shares.push_back(share);
    }
    if (!shares.empty()) size_.emplace(shares);
  }

  /// A packet that has a size keeps it.
  void mark(Arrival& arrival) {
    arrival.traffic_class = static_cast<std::uint8_t>(classes_(random_));
    if (size_ && arrival.bytes == 0) arrival.bytes = bytes(random_);
  }

  /// For traffic in bytes.
  [[nodiscard]] std::uint16_t bytes(Random& random) const { return sizes_[(*size_)(random)]; }

 private:
  Random random_;
  DiscreteSampler classes_;
  std::vector<std::uint16_t> sizes_;
  std::optional<DiscreteSampler> size_;
};

}  // namespace switchbench::testbench
