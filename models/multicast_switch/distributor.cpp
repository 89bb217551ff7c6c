#include "multicast_switch/distributor.hpp"

#include <algorithm>

#include <switchbench/tlm/process.hpp>

#include "common/bits.hpp"

namespace switchbench::models::multicast_switch {

Distributor::Distributor(const sc_core::sc_module_name& name, Port ports, const Clock& clock,
                         tlm::tlm_analysis_port<PacketEvent>& dealt)
    : sc_module(name),
      in("in", ports),
      out("out", ports),
      ports_(ports),
      slot_(clock.ticks(Slots(1))),
      dealt_(dealt),
      ingress_("ingress", in, *this),
      egress_("egress", out, [this](Port /*port*/, const Payload& /*write*/, Ticks due, Ticks accepted) {
        entry_slots_ += accepted / slot_ - due / slot_;
      }) {
  SWITCHBENCH_HAS_PROCESS(Distributor);
  SC_METHOD(deal);
  sensitive << slot_starts_;
  dont_initialize();
}

tlm::tlm_response_status Distributor::receive(Port port, const tlm::tlm_generic_payload& write, Ticks time) {
  const tlm::tlm_response_status status = PacketPool::vet(write, ports_, 1);
  if (status != tlm::TLM_OK_RESPONSE) return status;
  if (waiting_.size() == 2 * ports_) {
    refused_.push_back(port);
    return tlm::TLM_INCOMPLETE_RESPONSE;
  }
  wake_for(time);
  waiting_.push(packets_.store(write, port, time));
  return tlm::TLM_OK_RESPONSE;
}

void Distributor::join(DirectPorts& copy_network, DirectPorts& router) {
  copy_network.deliver_to(*this);
  router_ = &router;
}

void Distributor::take(const std::vector<SlotRecord::Cell>& copies, Ticks time) {
  wake_for(time);
  PacketPool& pool = router_->pool();
  for (const SlotRecord::Cell& copy : copies)
    waiting_.push(pool.store(*copy.packet, copy.copy, copy.address, time));
}

void Distributor::wake_for(Ticks arrival) {
  if (waiting_.empty()) slot_starts_.notify(to_time((arrival / slot_ + 1) * slot_ - now()));
}

void Distributor::deal() {
  const Ticks time = now();
  const std::uint64_t dealt_before = copies_dealt_;
  // A copy that comes at this very instant waits, whichever process SystemC runs first.
  for (Port tried = 0; tried < ports_ && !waiting_.empty() && waiting_.front().tag.accepted < time; ++tried) {
    if (!egress_.backlogged(next_)) send(next_);
    next_ = successor(next_, ports_);
  }
  if (router_ != nullptr) {
    // In input order, which is quicker for the router.
    std::rotate(offered_.begin(), offered_.end() - std::min<std::ptrdiff_t>(next_, offered_.size()),
                offered_.end());
    router_->offer(offered_);
  }
  entry_slots_ += (copies_dealt_ - dealt_before) * (time / slot_);
  admit_refused();
  if (!waiting_.empty()) slot_starts_.notify(to_time(slot_));
}

void Distributor::send(Port port) {
  Packet& packet = waiting_.pop();
  dealt_.write({packet.tag.id, now(), port, packet.tag.copy, 1});
  ++copies_dealt_;
  packet.tag.more = false;  // Its other cells go to other inputs, so the router must not wait for them.
  if (router_ != nullptr) {
    packet.input = static_cast<std::uint16_t>(port);
    packet.tag.accepted = now();
    return offered_.push_back(&packet);
  }
  Payload& write = egress_.payload();
  write.load(packet, packet.output, 0);
  packets_.release(packet);
  egress_.send(port, write);
}

void Distributor::admit_refused() {
  retrying_.swap(refused_);
  for (const Port port : retrying_) ingress_.resume(port);
  retrying_.clear();
}

}  // namespace switchbench::models::multicast_switch
