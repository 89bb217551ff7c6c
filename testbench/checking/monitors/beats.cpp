#include "monitors/beats.hpp"

#include <algorithm>

namespace switchbench::testbench {

void BeatSender::Offers::offered(Record& packet, const Arrival& /*arrival*/) {
  beats[packet.input] += std::max(static_cast<std::uint32_t>(packet.length), 1U);
}

}  // namespace switchbench::testbench
