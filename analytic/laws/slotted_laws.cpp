#include <utility>

#include "laws/buffer_law.hpp"
#include "laws/lane_laws.hpp"
#include "laws/line_law.hpp"
#include "laws/order_law.hpp"

namespace switchbench::analytic::laws {
namespace {

using Queues = Architecture::Queues;

/// The packets that have been offered at the input sockets, but that the switch has not yet taken.
class SocketQueues {
 public:
  explicit SocketQueues(std::uint32_t inputs) : queues_(inputs), entered_(inputs, -1) {}

  /// For a switch that never stalls. Leaves at most one packet per input in `slot.offered`, and keeps the
  /// rest for later slots.
  void pace(Slot& slot) {
    const Time now = slot.number;
    late_.clear();
    for (std::uint32_t input = 0; waiting_ != 0 && input < queues_.size(); ++input) {
      if (queues_[input].size() != 0) late_.push_back(let_in(input, now));
    }
    const auto must_wait = [&](const Cell& cell) {
      if (std::exchange(entered_[cell.input], now) != now) return false;
      wait(cell);
      return true;
    };
    slot.offered.erase(std::remove_if(slot.offered.begin(), slot.offered.end(), must_wait),
                       slot.offered.end());
    slot.offered.insert(slot.offered.end(), late_.begin(), late_.end());
  }

  /// For a switch that stalls. Replaces `slot.offered` with the packets that it accepted, and checks that it
  /// had reason to keep the others waiting.
  void follow(Slot& slot, const BufferLaw& buffers) {
    for (const Cell& cell : slot.offered) wait(cell);
    slot.offered.clear();
    for (const std::uint32_t input : slot.accepted) slot.offered.push_back(let_in(input, slot.number));
    for (std::uint32_t input = 0; waiting_ != 0 && input < queues_.size(); ++input) {
      if (queues_[input].size() != 0 && entered_[input] != slot.number)
        buffers.judge_stall(queues_[input][0], slot.number);
    }
  }

 private:
  void wait(const Cell& cell) {
    queues_[cell.input].push(cell);
    ++waiting_;
  }

  Cell let_in(std::uint32_t input, Time now) {
    const Cell cell = queues_[input][0];
    queues_[input].pop();
    --waiting_;
    entered_[input] = now;
    return cell;
  }

  std::vector<Fifo<Cell>> queues_;
  std::vector<Time> entered_;
  std::size_t waiting_ = 0;
  std::vector<Cell> late_;
};

}  // namespace

struct SlottedLaws::Parts {
  bool paced;
  bool stalls;
  bool drops_the_unserved;
  SocketQueues sockets;
  Holds holds;
  LaneLaws service;
  std::optional<OrderLaw> order = {};
  std::optional<BufferLaw> buffers = {};
  std::optional<LineLaw> lines = {};
  std::vector<std::uint32_t> busy = {};
};

SlottedLaws::SlottedLaws(const Architecture& architecture, std::uint32_t pipeline, bool paced)
    : parts_(new Parts{paced, paced && architecture.stalls && architecture.buffer,
                       architecture.queues == Queues::copy_network && architecture.buffer == 0U,
                       SocketQueues(architecture.inputs), Holds(architecture.outputs),
                       LaneLaws(architecture)}) {
  parts_->order.emplace(architecture, parts_->stalls);
  if (architecture.buffer && !parts_->drops_the_unserved)
    parts_->buffers.emplace(architecture, pipeline, parts_->stalls);
  if (architecture.framing.cell_bytes != 0) parts_->lines.emplace(architecture);
}

SlottedLaws::~SlottedLaws() = default;

const std::vector<std::uint32_t>& SlottedLaws::busy_outputs() const { return parts_->busy; }

bool SlottedLaws::has_judged_order() const { return parts_->order->is_complete(); }

void SlottedLaws::judge(Slot& slot) {
  Parts& parts = *parts_;
  parts.holds.note(slot);
  if (parts.stalls) {
    parts.sockets.follow(slot, *parts.buffers);
  } else if (parts.paced) {
    parts.sockets.pace(slot);
  }
  if (parts.lines) parts.lines->judge(slot);
  if (parts.buffers) {
    parts.order->judge_arrivals(slot);
    parts.buffers->judge(slot, parts.holds);
  } else if (!slot.stalled.empty()) {
    breach("buffer", slot.number, slot.stalled.front(), "{} was stalled though its buffer has no limit");
  } else if (!slot.dropped.empty() && !parts.drops_the_unserved) {
    breach("buffer", slot.number, slot.dropped.front(), "{} was dropped though its buffer has no limit");
  }
  parts.service.judge(slot, parts.holds);
  parts.order->judge(slot, parts.holds);

  slot.offered.clear();
  slot.sent.clear();
  slot.dropped.clear();
  slot.stalled.clear();
  slot.finished.clear();
  slot.closed.clear();
  parts.busy.swap(slot.busy);
  slot.busy.clear();
  slot.accepted.clear();
  slot.held.clear();
}

}  // namespace switchbench::analytic::laws
