#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <switchbench/models/crossbar_scheduler.hpp>
#include <switchbench/models/slotted_fabric.hpp>

namespace switchbench::models {

namespace crossbar {

/// How a slotted crossbar moves a packet of several cells.
enum class Switching {
  cell,   ///< Each cell is matched afresh. With lines, a queue at the output puts the packet together.
  packet  ///< A match is held until the packet's last cell has crossed.
};

}  // namespace crossbar

/// `buffer` is the size of each input's buffer, the head included: in cells or, without slots, in packets. An
/// input's virtual output queues share it.
struct CrossbarConfig : FabricConfig {
  crossbar::SchedulerKind scheduler = crossbar::built_in_scheduler("fcfs");
  std::uint32_t iterations = 1;  ///< Rounds in a matching, for a scheduler that iterates.

  /// Links into each output. Above 1, an unlimited queue feeds the output's line, and `handed_over` gives
  /// the time at which a packet joins it, plus the pipeline. A FIFO input still sends one packet at a time;
  /// with virtual output queues, a slot has this many whole matchings.
  std::uint32_t speedup = 1;

  /// Unslotted only: the rate of each output's line and links, in packets of length 1 a slot. 1 if empty.
  std::vector<double> output_rates;
  /// Unslotted only: the data of a packet of length 1, for writes whose tag gives no length.
  std::uint32_t bytes_per_slot = 64;

  std::optional<std::uint32_t> overflow_above;  ///< For `depth_totals`; it changes no packet's fate.

  crossbar::Switching switching = crossbar::Switching::cell;

  /// Whether cells cross into a queue at their output, rather than onto its line.
  [[nodiscard]] bool has_output_queues() const {
    return speedup > 1 || (lines && switching == crossbar::Switching::cell);
  }
};

namespace crossbar {

/// Integrals over time, from the start until now, of the packets at an input, one that is crossing included.
struct DepthTotals {
  double packet_ticks = 0;
  double overflow_ticks = 0;  ///< With more packets than `CrossbarConfig::overflow_above`.
};

struct Counts {
  std::uint64_t matchings = 0;           ///< Checked for legality.
  std::uint64_t grants_in_lockstep = 0;  ///< Compared between RTL and model.
};

}  // namespace crossbar

/// An input-queued crossbar for cells, which cross in one slot; a cell may cross in the slot it arrives in.
///
/// Each class has its own queues and scheduler, and is matched on the ports that the classes before it have
/// left free. That is taken to be one step of the hardware, so classes add no latency.
class SlottedCrossbar final : public SlottedFabric {
 public:
  /// Throws the ConfigError that the constructor would for the crossbar's own settings.
  static void validate(const CrossbarConfig& config);

  SlottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config);
  ~SlottedCrossbar() override;

  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override;
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override;
  [[nodiscard]] crossbar::DepthTotals depth_totals(Port input) const;
  [[nodiscard]] crossbar::Counts counts() const;

 private:
  struct Blocks;

  void run_slot(const std::vector<Packet*>& arrivals) override;
  [[nodiscard]] std::uint64_t queued_copies() const override;
  [[nodiscard]] double pressure(const Outlook& outlook) const override;

  void serve_outputs(Ticks slot_end);

  std::unique_ptr<Blocks> blocks_;
};

/// A crossbar with FIFO inputs for packets of any length. A packet holds a link for its length over its
/// output's rate, to the nearest tick of SystemC's time, and leaves `pipeline()` after its last bit.
/// Its counts, and `dropped`, may be up to `pipeline()` behind SystemC's time.
class UnslottedCrossbar final : public Fabric {
 public:
  /// Throws the ConfigError that the constructor would for the crossbar's own settings.
  static void validate(const CrossbarConfig& config);

  UnslottedCrossbar(const sc_core::sc_module_name& name, const CrossbarConfig& config);
  ~UnslottedCrossbar() override;

  [[nodiscard]] Cycles pipeline() const override;
  [[nodiscard]] std::uint64_t held_copies() const override;
  [[nodiscard]] std::optional<double> copy_slots() const override;
  [[nodiscard]] std::optional<double> held_back_slots() const override;
  [[nodiscard]] std::vector<std::uint32_t> queue_depths() const override;
  [[nodiscard]] blocks::OccupancyMeter* occupancy_meter() override;
  [[nodiscard]] DirectPorts* direct() override;
  [[nodiscard]] bool honours_lengths() const override { return true; }
  [[nodiscard]] crossbar::DepthTotals depth_totals(Port input) const;
  [[nodiscard]] crossbar::Counts counts() const;

 private:
  class Control;

  std::unique_ptr<Control> control_;
};

}  // namespace switchbench::models
