#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/models/random.hpp>
#include <switchbench/tlm/packet.hpp>

namespace switchbench::models {

/// Puts a slot's arrivals in a uniformly random order. A rotating start would not do: of two busy
/// neighbours, the lower would nearly always come first.
class ArrivalOrder {
 public:
  explicit ArrivalOrder(const Random& random) : random_(random) {}

  [[nodiscard]] const std::vector<Packet*>& shuffle(const std::vector<Packet*>& arrivals) {
    order_.resize(arrivals.size());
    for (std::uint32_t index = 0; index < arrivals.size(); ++index) {
      const std::uint32_t place = random_.below(index + 1);
      order_[index] = order_[place];
      order_[place] = arrivals[index];
    }
    return order_;
  }

 private:
  Random random_;
  std::vector<Packet*> order_;
};

}  // namespace switchbench::models
