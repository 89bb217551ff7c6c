#include <switchbench/models/blocks/queues.hpp>

namespace switchbench::models::blocks {

FifoQueues::FifoQueues(const sc_core::sc_module_name& name, const Setup& setup)
    : Stateful(name, LimitedQueues(setup)),
      period_(setup.clock.period.value()),
      depth_(watch.add({"depth", "buffer", setup.buffers, 32})),
      write_(watch.add({"write", "buffer", setup.buffers, 1, Cycles(1)})),
      read_(watch.add({"read", "buffer", setup.buffers, 1, Cycles(1)})),
      refuse_(watch.add({"refuse", "buffer", setup.buffers, 1, Cycles(1)})) {}

std::uint32_t FifoQueues::push(QueueId queue, Packet& packet, Ticks time) {
  const std::uint32_t length = state_.push(queue, packet, time);
  if (watch.active()) publish(length != 0 ? write_ : refuse_, queue.buffer, time);
  return length;
}

FifoQueues::Taken FifoQueues::take(QueueId queue, std::uint32_t place, Ticks time) {
  Packet& packet = state_.take(queue, place, time);
  if (watch.active()) publish(read_, queue.buffer, time);
  return {&packet, state_.head(queue)};
}

void FifoQueues::publish(const Signal& strobe, std::uint32_t buffer, Ticks time) {
  const Cycles cycle = Cycles(time / period_) + latency_cycles();
  watch.publish(strobe, buffer, 1, cycle);
  watch.publish(depth_, buffer, state_.depths()[buffer], cycle);
}

}  // namespace switchbench::models::blocks
