#pragma once

#include <unordered_map>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Checks that a finite buffer never holds more than its size, and refuses only what its policy requires.
///
/// The law counts each buffer's cells from the slot's arrivals, drops and departures. An input, output or
/// crosspoint buffer counts the cell that it is sending; a shared memory does not. A switch may take a slot's
/// arrivals in any order, so the checks use the counts after all of them.
class BufferLaw {
 public:
  /// `pipeline` is in slots. Set `hides_registers` if the switch stalls but does not report its stalls, so
  /// that they must be inferred from its sockets.
  BufferLaw(const Architecture& architecture, std::uint32_t pipeline, bool hides_registers);

  /// Checks a slot, and edits it for the service law: `offered` keeps the packets that join the queues, and
  /// `dropped` those copies among them, or among earlier packets, that are removed again.
  void judge(Slot& slot, const Holds& holds);

  /// Checks that there was reason to keep `cell` waiting at its socket in the slot after the last one judged.
  void judge_stall(const Cell& cell, Time now) const;

 private:
  using Policy = Architecture::Policy;

  /// An input's latest packet. Where the switch stalls, it may still be in the input's register.
  struct Latest {
    Cell cell{};
    Time slot = -1;
    bool may_be_in_register = false;  // Nothing shows yet that it has left the register.
    bool withheld = false;            // The service law has not yet been told of it.
    bool refusable = false;           // The policy could have refused it in the last slot.
  };

  /// The index in `occupancy_` of the cell's buffer.
  [[nodiscard]] std::size_t buffer_of(const Cell& cell) const {
    return cell.input * by_input_ + cell.output * by_output_;
  }
  /// Whether the cell's packet arrived in slot `now`. Written without a branch.
  [[nodiscard]] bool is_new(const Cell& cell, Time now) const {
    const Latest& latest = latest_[cell.input];
    return (static_cast<std::uint64_t>(latest.slot ^ now) | (latest.cell.id ^ cell.id)) == 0;
  }
  /// All ones for a lossy class, and zero for a lossless one.
  [[nodiscard]] std::uint32_t lossy_mask(const Cell& cell) const {
    return static_cast<std::uint32_t>(lossy_masks_[cell.lane]);
  }
  [[nodiscard]] bool is_lossy(const Cell& cell) const { return lossy_mask(cell) != 0; }
  [[nodiscard]] std::size_t queue(std::uint32_t output, const Cell& cell) const {
    return output * most_classes + cell.lane;
  }
  [[nodiscard]] bool is_full(const Cell& cell, std::uint32_t output, std::int64_t more) const;
  [[nodiscard]] bool is_refusable(const Cell& cell, std::int64_t more) const;
  void count(const Cell& cell, std::uint32_t output, std::uint32_t cells);
  template <bool shared>
  void enter(const Cell& cell, Time now);
  bool is_last_copy(const Cell& cell);
  template <bool shared>
  bool leave(const Cell& cell, std::uint32_t cells);
  void check_size(const Cell& cell, std::uint32_t cells, Time now, const Holds& holds) const;
  void check_stalls(const Slot& slot, std::int64_t more) const;
  void judge_private(Slot& slot, const Holds& holds);
  void judge_shared(const Slot& slot, const Holds& holds);
  void check_drops(const Slot& slot, const Holds& holds) const;
  void check_push_out(const Slot& slot) const;
  void check_growth(const Slot& slot, std::uint32_t free_after_reads) const;
  [[nodiscard]] bool has_grown(const Slot& slot, std::uint32_t output, std::uint32_t lane) const;
  void judge_registers(Slot& slot, const Holds& holds);

  Architecture architecture_;
  std::uint32_t size_;
  bool shared_;
  /// The strides of an input and an output in a buffer's index; 0 if buffers are not divided that way.
  std::size_t by_input_;
  std::size_t by_output_;
  std::uint32_t skid_;  // cells that may wait at a slow receiver
  bool hides_registers_;
  std::vector<std::uint32_t> occupancy_;  // cells in each buffer
  std::vector<std::uint32_t> stored_;     // the same, less any that may be in an input register
  // The next members are for a shared memory. A class is lossy if it may not use the reserved cells.
  std::uint32_t lossy_size_;
  std::uint32_t lossy_cells_ = 0;
  std::vector<std::uint32_t> lossy_lengths_;  // by output
  std::vector<std::uint32_t> lengths_;        // by output and class
  std::array<std::int16_t, most_classes> lossy_masks_{};
  std::array<double, most_classes> alphas_{};
  std::uint32_t longest_packet_ = 1;
  std::vector<Latest> latest_;
  std::unordered_map<std::uint64_t, std::uint32_t>
      copies_gone_;  // copies sent or dropped, by multicast packet id
  std::vector<Cell> scratch_;
};

}  // namespace switchbench::analytic::laws
