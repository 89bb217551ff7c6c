#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <systemc>
#include <tlm>

#include <switchbench/models/blocks/block.hpp>
#include <switchbench/models/direct_ports.hpp>
#include <switchbench/models/services.hpp>
#include <switchbench/rtl/implementation.hpp>
#include <switchbench/tlm/clock.hpp>
#include <switchbench/tlm/egress_ports.hpp>
#include <switchbench/tlm/ingress_ports.hpp>

namespace switchbench::models {

namespace blocks {
class OccupancyMeter;
}
class SlottedFabric;

/// A configuration that cannot be built.
class ConfigError : public std::invalid_argument {
 public:
  ConfigError(std::string setting, const std::string& cause)
      : std::invalid_argument(cause), setting_(std::move(setting)) {}

  /// The setting to change, by its scenario key, such as "clock.cycles_per_slot".
  [[nodiscard]] const std::string& setting() const { return setting_; }

 private:
  std::string setting_;
};

/// What happens to a packet that finds no room.
enum class WhenFull {
  drop,
  stall,  ///< It stays in its input's register, and the next request there gets no END_REQ until it moves.
};

/// What every fabric is configured with.
struct FabricConfig {
  Port inputs = 0;
  Port outputs = 0;
  Clock clock;
  std::optional<std::uint32_t> buffer;  ///< Packets; each fabric says where. Unlimited if empty.
  WhenFull when_full = WhenFull::drop;
  std::uint64_t seed = 1;

  /// Blocks, such as "running-adder", whose Verilated RTL drives the fabric in lockstep with their model.
  std::vector<std::string> rtl;
  /// RTL to use for its block in place of the one that the program was linked with.
  std::vector<const rtl::Implementation*> rtl_implementations;
  /// If set, the fabric and its RTL record their signals there. It must outlive the fabric.
  rtl::Waves* waves = nullptr;
  /// Blocks of your own in place of the fabric's.
  blocks::Replacements blocks = {};
  /// Set it if targets may be slow. An output then goes on sending to a target that has fallen behind, until
  /// as many copies wait as the pipeline holds, so the target never finds the output empty. Without it the
  /// target may, for a slot or two.
  bool skid_buffers = false;
  /// RTL arbiters have a policy of their own: they need only grant a request, and starve none.
  bool own_arbiter_policy = false;

  /// Chooses a write's output. The write then leaves with the address that it came with, and each copy with
  /// its number in its tag. If empty, the address is the output. The multicast switch has none.
  Route route = {};
  /// The outputs call `b_transport`, for targets that have nothing else.
  bool blocking_outputs = false;
  /// These two are for the slotted crossbar and the output-buffered, crosspoint and shared-memory switches.
  Classes classes = {};
  std::optional<Lines> lines = {};
};

/// Copies `first_copy` to `first_copy + copies - 1` of the packet whose tag has `id`.
struct PacketEvent {
  std::uint64_t id = 0;
  Ticks time = 0;
  Port input = 0;
  std::uint16_t first_copy = 0;
  std::uint16_t copies = 1;
  // Set only for a drop, for the use of flow control.
  std::uint16_t output = 0;
  std::uint16_t bytes = 0;
  std::uint8_t traffic_class = 0;
  std::uint16_t cells = 1;
  std::optional<std::uint16_t> link = {};  ///< The tag's; `input` if empty.
};

/// A switch fabric: packets are writes into `in`, and leave as writes from `out`. Sockets that are not
/// used may stay unbound; a packet for such an output is the SystemC error "switchbench/response".
class Fabric : public sc_core::sc_module {
 public:
  InputSockets in{"in"};
  OutputSockets out{"out"};
  /// Written when copies are discarded.
  tlm::tlm_analysis_port<PacketEvent> dropped{"dropped"};
  /// Written by a fabric of two stages when a copy passes from the first to the second.
  tlm::tlm_analysis_port<PacketEvent> handed_over{"handed_over"};
  /// The depths of the queues and the grants, as waveforms show them.
  blocks::Watch watch;

  [[nodiscard]] const Clock& clock() const { return clock_; }
  /// Whether the ports are Ethernet lines. An output may then finish several short packets in one slot.
  [[nodiscard]] bool has_lines() const { return has_lines_; }
  /// Empty if a write's address is its output.
  [[nodiscard]] const Route& configured_route() const { return route_; }

  /// The fixed part of a packet's latency: time from socket to socket, less the queueing delay.
  [[nodiscard]] virtual Cycles pipeline() const = 0;

  /// Copies accepted, or still to be made, that have neither left nor been dropped.
  [[nodiscard]] virtual std::uint64_t held_copies() const = 0;

  /// The content of the queues in copies, integrated over time in slots. By Little's law it is the sum of
  /// the copies' delays once the fabric is empty. A fabric that keeps no such count returns nothing.
  [[nodiscard]] virtual std::optional<double> copy_slots() const { return std::nullopt; }

  /// Packets queued, by input or by output, whichever side the fabric queues on. For waveforms.
  [[nodiscard]] virtual std::vector<std::uint32_t> queue_depths() const { return {}; }

  /// Slots that copies have waited at the outputs for slow targets, which `copy_slots` leaves out.
  [[nodiscard]] virtual std::optional<double> held_back_slots() const { return std::nullopt; }

  /// Of the buffers that `FabricConfig::buffer` limits; null if the fabric has no such meter.
  [[nodiscard]] virtual blocks::OccupancyMeter* occupancy_meter() { return nullptr; }

  /// The slotted fabrics that make all of this one's decisions, in the order in which a packet passes them.
  /// None if it has any logic of another kind.
  [[nodiscard]] virtual std::vector<SlottedFabric*> nodes() { return {}; }
  /// Whether a packet holds its link for its tag's `length`, so that a long one need not be cut into cells.
  [[nodiscard]] virtual bool honours_lengths() const { return false; }
  /// The ports that bypass the sockets; null if it has none.
  [[nodiscard]] virtual DirectPorts* direct() { return nullptr; }

 protected:
  /// Throws ConfigError for a port count or a clock out of range.
  Fabric(const sc_core::sc_module_name& name, const FabricConfig& config, Port most_ports = max_ports);

  void before_end_of_elaboration() override;

 private:
  Clock clock_;
  Route route_;
  bool has_lines_;
  std::unique_ptr<sc_core::sc_module> tracer_;    // null without waves
  std::unique_ptr<sc_core::sc_module> stoppers_;  // null if every socket was bound in time
};

}  // namespace switchbench::models
