#pragma once

#include <cstdint>
#include <vector>

#include <switchbench/analytic/services.hpp>
#include <switchbench/tlm/units.hpp>

namespace switchbench::testbench {

/// How long a flow takes when it is alone in the empty switch, and nothing holds it back.
class LoneFlow {
 public:
  /// `stages` are the core's architecture. A flow's packets are of `packet_size`, but for its last.
  LoneFlow(analytic::services::Framing framing, std::vector<analytic::Architecture> stages,
           std::uint32_t packet_size);

  /// Whole slots, without the pipeline.
  [[nodiscard]] std::int64_t slots(std::uint64_t size, Port input, Port output, std::int64_t cable = 0) const;

 private:
  /// Ticks for a packet: its time on the line, and a slot a cell at least.
  [[nodiscard]] std::int64_t time_at(std::uint32_t size, Port port) const;

  analytic::services::Framing framing_;
  std::vector<analytic::Architecture> stages_;
  std::uint32_t packet_size_;
};

}  // namespace switchbench::testbench
