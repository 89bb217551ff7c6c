#pragma once

#include "laws/common.hpp"

namespace switchbench::analytic::laws {

/// Tracks the packets in mid-transmission. Each holds a link of its output from its first cell to its last,
/// and no other packet may use that link meanwhile.
class BegunPackets {
 public:
  explicit BegunPackets(const Architecture& architecture)
      : links_(!architecture.holds_packets || !architecture.several_cells ? 0
               : architecture.queues == Architecture::Queues::fifo        ? architecture.links
                                                                          : 1),
        holders_(std::size_t{links_} * architecture.outputs) {}

  /// Records a cell that was sent. Returns whether it continues a packet that already held a link.
  [[gnu::always_inline]] bool follow(const Cell& cell, Time now) {
    if (links_ == 0) return false;
    Holder* holder = &holders_[std::size_t{cell.output} * links_];
    if (links_ != 1) holder = link_for(cell, holder);
    const bool continues = holder->holds;
    if (continues & (holder->id != cell.id)) interrupt(cell, now);
    holder->id = cell.id;
    holder->input = cell.input;
    holder->holds = !cell.last;
    return continues;
  }

  /// Calls `visit` with each packet that holds one of the output's links.
  template <class Visit>
  void at(std::uint32_t output, Visit visit) const {
    for (std::size_t link = std::size_t{output} * links_, end = link + links_; link < end; ++link) {
      const Holder& holder = holders_[link];
      if (holder.holds) visit(Cell{holder.id, holder.input, static_cast<std::uint16_t>(output), 1});
    }
  }

 private:
  struct Holder {
    std::uint64_t id = 0;
    std::uint16_t input = 0;
    bool holds = false;
  };

  /// The link that the cell's packet holds; failing that a free link; failing that `first`.
  Holder* link_for(const Cell& cell, Holder* first) const {
    Holder* link = first;
    for (Holder* holder = first; holder != first + links_; ++holder) {
      if (holder->holds && holder->id == cell.id) return holder;
      if (!holder->holds) link = holder;
    }
    return link;
  }

  [[noreturn, gnu::cold, gnu::noinline]] static void interrupt(const Cell& cell, Time now) {
    breach("service", now, cell, output_name(cell.output) + " began {} in the middle of another packet");
  }

  std::uint32_t links_;  // per output; 0 if packets never hold a link
  std::vector<Holder> holders_;
};

}  // namespace switchbench::analytic::laws
