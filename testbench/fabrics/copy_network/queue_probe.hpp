#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/models/copy_network.hpp>
#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench::copy_network {

/// Measures each input's `occupancy` and `overflow`, after a slot's arrival and before its service.
class QueueProbe final : public tlm::tlm_analysis_if<models::CopySlot> {
 public:
  /// `overflow` is the share of slots with more than `threshold` packets queued. By default it is that
  /// with a full buffer or, without buffers, with a running sum above the outputs.
  QueueProbe(const models::FabricConfig& config, std::optional<std::uint32_t> threshold);

  void add_metrics(Instruments& instruments) const;
  void write(const models::CopySlot& slot) override;

 private:
  Port outputs_;
  Ticks slot_;
  bool counts_running_sums_;
  std::optional<std::uint32_t> threshold_;
  std::vector<std::uint64_t> packet_slots_;
  std::vector<std::uint64_t> overflows_;
};

}  // namespace switchbench::testbench::copy_network
