#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <switchbench/analytic/framing.hpp>

namespace switchbench::analytic {

/// What a kind of switch promises in every slot, whatever arrives. docs/reference/laws.md states each
/// promise.
struct Architecture {
  enum class Queues {
    unknown,      ///< Nothing is promised.
    output,       ///< An output with a cell waiting sends one.
    fifo,         ///< An output that a head packet wants is busy.
    voq,          ///< The matching is maximal, or has `rounds` links.
    copy_network  ///< The inputs served are the longest run in service order that fits.
  };
  /// Whom an output serves next, or where a copy network starts.
  enum class Turns {
    any,          ///< A copy network starts at input 0.
    fcfs,         ///< No head goes before one that has waited longer.
    round_robin,  ///< No input is served twice while another waits.
    eventual      ///< No queue waits longer than iSLIP lets it.
  };
  /// The rule by which a scheduler chooses, where `turns` leaves that open.
  enum class Choice {
    any,
    random,         ///< With virtual output queues, PIM.
    longest_queue,  ///< With virtual output queues, iLQF.
    oldest_cell,    ///< Of a crosspoint switch.
    pointers,       ///< iSLIP
    max_weight,     ///< The matching whose queues hold the most cells.
    wavefront       ///< Wrapped diagonals in turn, from one further on in each matching.
  };
  enum class Buffers { input, output, crosspoint, shared };
  enum class Policy { complete_sharing, static_partition, dynamic_threshold, push_out };

  Queues queues = Queues::unknown;
  std::uint32_t inputs = 0;
  std::uint32_t outputs = 0;
  bool slotted = true;
  std::uint32_t links = 1;  ///< Packets that an output takes at once.
  Turns turns = Turns::any;

  Buffers buffers = Buffers::input;
  std::optional<std::uint32_t> buffer = {};  ///< Cells; unlimited if empty.
  bool stalls = false;                       ///< A packet that finds no room waits in its input's register.
  Policy policy = Policy::complete_sharing;
  double alpha = 1;

  double service_probability = 1;            ///< Output queues: that a busy link finishes in a slot.
  std::optional<std::uint32_t> rounds = {};  ///< Virtual output queues; empty if every matching is maximal.
  bool split = false;                        ///< A copy network serves part of a request that does not fit.
  std::vector<double> output_rates = {};     ///< Without slots: lengths a slot; 1 if empty.
  std::int64_t gap = 0;                   ///< Without slots: ticks for which a port may idle after a packet.
  std::vector<double> class_alphas = {};  ///< If not empty, in place of `alpha`.

  std::uint32_t classes = 1;
  std::vector<std::uint32_t> weights = {};  ///< By class; 0 or none is strict.
  bool weighs_sizes = false;                ///< A weight is cells' worth, rather than packets.
  std::uint32_t lossless = 0;  ///< A bit for each class that has the `reserved` cells of a shared memory.
  std::uint32_t reserved = 0;

  bool several_cells = false;      ///< Packets may be longer than one cell.
  bool holds_packets = true;       ///< A link carries one packet to its end before it begins another.
  services::Framing framing = {};  ///< Of the outputs' lines, if it has `cell_bytes`.

  Choice choice = Choice::any;
  /// Arrivals that compete for room are taken in an order that favours no input.
  bool admits_by_lot = false;
  bool sampled = false;     ///< To save time, `choice` and admission are checked only early in a long run.
  bool lone_class = false;  ///< All packets are of one of the `classes`, so no other hides its choices.
};

}  // namespace switchbench::analytic
