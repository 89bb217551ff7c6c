#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include <switchbench/models/blocks/class_scheduler.hpp>
#include <switchbench/models/fabric.hpp>

#include "common/report.hpp"

namespace switchbench::models {

/// Chooses the class of each output's next cell. The class scheduler is asked at the start of a packet, and
/// the output then keeps to that packet. With one class there is no scheduler, and nothing to do.
class OutputLanes {
 public:
  static constexpr std::uint8_t none = max_classes;

  explicit OutputLanes(const FabricConfig& config, const char* name = "class_scheduler")
      : held(config.classes.count > 1 ? config.outputs : 0, none),
        count_(config.classes.count),
        closed_(config.outputs),
        sizes_(config.lines, config.clock) {
    if (count_ == 1) return;
    scheduler_.emplace(config.blocks.make<blocks::ClassScheduler>(
        name, {config.outputs, config.classes, config.lines ? config.lines->cell_bytes : 1}));
  }

  [[nodiscard]] std::uint32_t count() const { return count_; }
  [[nodiscard]] std::uint32_t of(const Packet& packet) const {
    return std::min<std::uint32_t>(packet.tag.traffic_class, count_ - 1);
  }
  /// The packet's size for the class scheduler: in bytes with Ethernet lines, and otherwise in cells.
  [[nodiscard]] std::uint32_t size_of(const Packet* packet) const {
    return packet == nullptr ? 0 : std::max<std::uint32_t>(sizes_.bytes(*packet), packet->tag.cells);
  }

  /// Sets which outputs may send in this slot. Those in `ready` take any class; null means all outputs.
  void begin_slot(const PortSet* ready, const std::vector<SlotRecord::Closure>& partly_ready) {
    ready_ = ready;
    if (std::exchange(any_closed_, !partly_ready.empty())) std::fill(closed_.begin(), closed_.end(), 0);
    if (!any_closed_) return;
    ready_ = &(widened_ = *ready);
    for (const auto& [output, lanes] : partly_ready) {
      widened_.insert(output);
      closed_[output] = static_cast<std::uint8_t>(lanes);
    }
  }
  /// Whether the output can take a cell of at least one class.
  [[nodiscard]] bool is_ready(Port output) const { return ready_ == nullptr || ready_->contains(output); }
  [[nodiscard]] bool is_open(Port output, std::uint32_t lane) const {
    return (closed_[output] >> lane & 1U) == 0;
  }

  /// `size(lane)` gives the size of the class's first packet, or 0 if it has none. At least one class must
  /// have a packet. Returns `none` if flow control has stopped all that do.
  template <class Size>
  [[nodiscard]] std::uint32_t choose(Port output, Cycles cycle, Size size) {
    if (count_ == 1) return 0;
    if (held[output] != none) return held[output];
    blocks::ClassSchedulerInterface::Heads heads{};
    if (closed_[output] == 0) {
      for (std::uint32_t lane = 0; lane < count_; ++lane) heads[lane] = size(lane);
    } else {
      for (std::uint32_t lane = 0; lane < count_; ++lane)
        heads[lane] = is_open(output, lane) ? size(lane) : 0;
      if (heads == decltype(heads){}) return none;
    }
    return ask(output, heads, cycle);
  }

  /// Records that the output has sent a cell of class `lane`.
  void note(Port output, std::uint32_t lane, bool last) {
    if (count_ != 1) held[output] = last ? none : static_cast<std::uint8_t>(lane);
  }

  /// For an owner that is itself a block.
  [[nodiscard]] std::any save_state() const {
    return scheduler_ ? blocks::joined({held, scheduler_->block().save_state()}) : std::any(0);
  }
  void restore_state(const std::any& state) {
    if (!scheduler_) return;
    held = std::any_cast<const std::vector<std::uint8_t>&>(blocks::parts_of(state)[0]);
    scheduler_->block().restore_state(blocks::parts_of(state)[1]);
  }

  std::vector<std::uint8_t> held;  ///< By output, the class of the packet that it is in the middle of.

 private:
  std::uint32_t ask(Port output, const blocks::ClassSchedulerInterface::Heads& heads, Cycles cycle) {
    const std::uint32_t lane = (*scheduler_)->choose(output, heads, cycle);
    if (lane < count_ && heads[lane] != 0) return lane;
    return overrule(heads);
  }
  [[gnu::cold, gnu::noinline]] std::uint32_t overrule(const blocks::ClassSchedulerInterface::Heads& heads) {
    report_fault(scheduler_->block(), "service", "the class scheduler chose a class with no packet");
    std::uint32_t lane = 0;
    while (heads[lane] == 0) ++lane;
    return lane;
  }

  std::uint32_t count_;
  std::vector<std::uint8_t> closed_;  // by output, a bit a class
  bool any_closed_ = false;
  const PortSet* ready_ = nullptr;
  PortSet widened_;
  PacketSizes sizes_;
  std::optional<blocks::Part<blocks::ClassSchedulerInterface>> scheduler_;
};

}  // namespace switchbench::models
