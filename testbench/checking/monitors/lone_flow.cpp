#include "monitors/lone_flow.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace switchbench::testbench {
namespace {

/// The timing, in ticks, of a flow's packets through a series of stages. All packets but the last have one
/// size, so only the first and the last two can determine when the flow ends.
class Train {
 public:
  /// `full` packets go before the last.
  Train(std::int64_t full, std::int64_t slot, std::int64_t start)
      : full_(full), slot_(slot), first_(start), last_full_(start), last_(start) {}

  /// Passes a stage that serves one packet at a time, taking `each` ticks for a full packet and `last` for
  /// the last. With cut-through, a packet may go on after `first_cell` ticks.
  void pass(std::int64_t each, std::int64_t last, std::optional<std::int64_t> first_cell = {}) {
    const std::int64_t before_last = full_ == 0 ? 0 : std::max(first_ + full_ * each, last_full_ + each);
    // A packet that is cut through cannot end before the slot in which it ended at the stage before.
    end_ = std::max(std::max(before_last, last_) + last, end_);
    const auto onward = [&](std::int64_t end, std::int64_t time) {
      return ((end - time + std::min(first_cell.value_or(time), time)) - 1) / slot_ * slot_;
    };
    first_ = onward(first_ + each, each);
    last_full_ = onward(before_last, each);
    last_ = onward(end_, last);
  }

  [[nodiscard]] std::int64_t slots() const { return (end_ + slot_ - 1) / slot_; }

 private:
  std::int64_t full_;
  std::int64_t slot_;
  // When the first, the last full and the last packet may begin the next stage.
  std::int64_t first_;
  std::int64_t last_full_;
  std::int64_t last_;
  std::int64_t end_ = 0;  // of the last packet, at the latest stage
};

}  // namespace

LoneFlow::LoneFlow(analytic::services::Framing framing, std::vector<analytic::Architecture> stages,
                   std::uint32_t packet_size)
    : framing_(std::move(framing)), stages_(std::move(stages)), packet_size_(packet_size) {}

std::int64_t LoneFlow::time_at(std::uint32_t size, Port port) const {
  if (framing_.cell_bytes != 0) size = std::max(size, framing_.least_bytes);
  return std::max(framing_.line_ticks(size, port), framing_.slot * framing_.cells(size));
}

std::int64_t LoneFlow::slots(std::uint64_t size, Port input, Port output, std::int64_t cable) const {
  const std::uint64_t full = (size - 1) / packet_size_;
  const auto last = static_cast<std::uint32_t>(size - full * packet_size_);
  Train train(static_cast<std::int64_t>(full), framing_.slot, cable);
  std::optional<std::int64_t> first_cell;
  if (framing_.cut_through && framing_.speed(output) <= framing_.speed(input))
    first_cell = std::max(framing_.slot, framing_.ticks(framing_.cell_bytes, input));
  train.pass(time_at(packet_size_, input), time_at(last, input), first_cell);
  const auto pass_core = [&](std::uint32_t cells_a_slot) {
    train.pass(framing_.slot * framing_.cells(packet_size_) / cells_a_slot,
               framing_.slot * framing_.cells(last) / cells_a_slot);
  };
  using Queues = analytic::Architecture::Queues;
  // A crossbar with output queues is a stage of its own. Speed-up makes it faster only with virtual output
  // queues.
  const bool copies_first = stages_.size() == 2 && stages_[0].queues == Queues::copy_network;
  if (stages_.size() == 2 && !copies_first)
    pass_core(stages_[0].queues == Queues::voq ? stages_[0].links : 1);
  if (stages_.size() == 1 && stages_[0].queues == Queues::output && stages_[0].links > 1) {
    pass_core(stages_[0].links);
  } else {
    train.pass(time_at(packet_size_, output), time_at(last, output));
  }
  return train.slots() + (copies_first ? 1 : 0);
}

}  // namespace switchbench::testbench
