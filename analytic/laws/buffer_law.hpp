#pragma once

#include <unordered_map>

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// A finite buffer never holds more than its size, and turns away only what its policy must.
///
/// An input's, an output's or a crosspoint's buffer counts the cell that it is sending. A shared memory
/// does not. Arrivals may be taken in any order, so everything is judged by the state that the slot leaves.
class BufferLaw {
 public:
  /// With `hides_registers`, only the sockets show what the switch has stalled.
  BufferLaw(const Architecture& architecture, std::uint32_t pipeline, bool hides_registers);

  /// Leaves in `slot` what the queues get: the offers that they take, and any copies that they lose again.
  void judge(Slot& slot, const Holds& holds);

  /// The switch has kept `cell` waiting at its socket in the slot after the last judged.
  void judge_stall(const Cell& cell, Time now) const;

 private:
  using Policy = Architecture::Policy;

  /// An input's latest packet. Where the switch stalls, it may still be in the input's register.
  struct Latest {
    Cell cell{};
    Time slot = -1;
    bool unseen = false;     // Nothing shows yet that it has left the register.
    bool withheld = false;   // from the service law, for the same reason
    bool refusable = false;  // in the last slot
  };

  [[nodiscard]] std::size_t at(const Cell& cell) const {
    return cell.input * by_input_ + cell.output * by_output_;
  }
  [[nodiscard]] bool is_new(const Cell& cell, Time now) const {
    const Latest& latest = latest_[cell.input];
    return (static_cast<std::uint64_t>(latest.slot ^ now) | (latest.cell.id ^ cell.id)) == 0;
  }
  /// All ones or none.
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
  void check_size(const Cell& cell, std::uint32_t packets, Time now, const Holds& holds) const;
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
  std::size_t by_input_;
  std::size_t by_output_;
  std::uint32_t skid_;  // cells that may wait at a slow receiver
  bool hides_registers_;
  std::vector<std::uint32_t> packets_;  // cells, by buffer
  std::vector<std::uint32_t> stored_;   // of those in the last slot, the ones known to be in no register
  // Of a shared memory. Lossy are the classes that have no reserve.
  std::uint32_t lossy_size_;
  std::uint32_t lossy_cells_ = 0;
  std::vector<std::uint32_t> lossy_lengths_;  // by output
  std::vector<std::uint32_t> lengths_;        // by output and class
  std::array<std::int16_t, most_classes> lossy_masks_{};
  std::array<double, most_classes> alphas_{};
  std::uint32_t longest_packet_ = 1;
  std::vector<Latest> latest_;
  std::unordered_map<std::uint64_t, std::uint32_t> gone_;  // copies of a multicast packet, by its id
  std::vector<Cell> scratch_;
};

}  // namespace switchbench::analytic::laws
