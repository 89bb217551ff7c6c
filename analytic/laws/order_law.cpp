#include "laws/order_law.hpp"

namespace switchbench::analytic::laws {
namespace {

// Whether the laws fix the order of service and admission tightly enough to determine which packets are lost.
bool is_order_promised(const Architecture& architecture) {
  if (architecture.queues == Architecture::Queues::copy_network) return true;
  // The queue that push-out takes from can be checked only if all packets are single lossy cells.
  if (OrderLaw::judges_push_out(architecture) && (architecture.several_cells || architecture.lossless != 0))
    return false;
  const bool takes_turns = architecture.turns == Architecture::Turns::fcfs ||
                           architecture.turns == Architecture::Turns::round_robin;
  return OrderLaw::judges_admission(architecture) ||
         (takes_turns && architecture.queues != Architecture::Queues::voq) ||
         lanes_with_rule(architecture) == (1U << architecture.classes) - 1;
}

}  // namespace

bool OrderLaw::judges_admission(const Architecture& architecture) {
  return architecture.admits_by_lot && architecture.buffer && architecture.slotted &&
         (architecture.buffers == Architecture::Buffers::output ||
          architecture.buffers == Architecture::Buffers::shared);
}

bool OrderLaw::judges_push_out(const Architecture& architecture) {
  return judges_admission(architecture) && architecture.policy == Architecture::Policy::push_out;
}

OrderLaw::OrderLaw(const Architecture& architecture, bool hides_registers)
    : decides_loss_(architecture.buffer && !architecture.stalls), sampled_(architecture.sampled) {
  if (hides_registers) return;
  if (lanes_with_rule(architecture) != 0) choice_.emplace(architecture);
  if (judges_admission(architecture)) admission_.emplace(architecture);
  if (judges_push_out(architecture)) push_out_.emplace(architecture);
  complete_ = is_order_promised(architecture);
  active_ = choice_ || admission_;
}

void OrderLaw::stop() {
  active_ = false;
  choice_.reset();
  admission_.reset();
  push_out_.reset();
}

void OrderLaw::judge_active(const Slot& slot, const Holds& holds) {
  const auto is_multicast = [](const Cell& cell) { return cell.fanout != 1; };
  const bool multicast = std::any_of(slot.offered.begin(), slot.offered.end(), is_multicast);
  // After a hold, the sockets no longer show when a cell left its queue.
  const bool hidden = holds.any() || (multicast && choice_);
  if (hidden || multicast) complete_ = false;
  if (hidden) return stop();
  if (choice_) choice_->judge(slot);
  if (push_out_) push_out_->judge(slot);
  sent_ += slot.sent.size();
  if (sampled_ && sent_ >= sample) stop();
}

}  // namespace switchbench::analytic::laws
