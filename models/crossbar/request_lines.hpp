#pragma once

#include <switchbench/models/blocks/queues.hpp>
#include <switchbench/models/crossbar.hpp>

#include "common/bits.hpp"

namespace switchbench::models::crossbar {

/// Maps an input and an output to the queue that holds one class's packets.
struct QueueMap {
  std::uint32_t first;
  std::uint32_t by_output;  ///< All ones with a queue for each output, else 0.

  [[nodiscard]] blocks::QueueId queue_of(Port input, Port output) const {
    return {input, first + (output & by_output)};
  }
};

/// The request lines that the heads of the input queues drive. It is copyable, and only points to the queues.
class RequestLines final : public Requests {
 public:
  RequestLines(const CrossbarConfig& config, blocks::Part<blocks::QueuesInterface>& queues,
               std::uint32_t traffic_class = 0)
      : Requests(config.outputs),
        queues_(&queues),
        small_(config.inputs <= word_bits && config.outputs <= word_bits),
        map_(config.scheduler.queues == Queues::voq ? QueueMap{traffic_class * config.outputs, ~0U}
                                                    : QueueMap{traffic_class, 0}),
        stride_(config.inputs & map_.by_output),
        head_since_(config.inputs + stride_ * (config.outputs - 1)) {}

  [[nodiscard]] QueueMap map() const { return map_; }
  [[nodiscard]] blocks::QueueId queue_of(Port input, Port output) const {
    return map_.queue_of(input, output);
  }
  [[nodiscard]] std::uint32_t length(Port input, Port output) const override {
    return (*queues_)->length(queue_of(input, output));
  }
  [[nodiscard]] const Packet& head(Port input, Port output) const override {
    return *(*queues_)->head(queue_of(input, output));
  }
  [[nodiscard]] Ticks waiting_since(Port input, Port output) const override {
    return head_since_[index(input, output)];
  }

  /// `packet` became the head of its queue at `time`.
  [[gnu::always_inline]] void raise(const Packet& packet, Ticks time) {
    head_since_[index(packet.input, packet.output)] = time;
    inputs_[packet.output].insert(packet.input);
    wanted_.insert(packet.output);
  }

  void raise(const Packet* const* first, const Packet* const* end, Ticks time) {
    if (!small_) {
      for (; first != end; ++first) raise(**first, time);
      return;
    }
    const std::size_t stride = stride_;
    std::uint64_t wanted = wanted_.words()[0];
    for (; first != end; ++first) {
      const Port input = (*first)->input;
      const Port output = (*first)->output;
      head_since_[output * stride + input] = time;
      inputs_[output].assign_first_word(inputs_[output].words()[0] | bit(input));
      wanted |= bit(output);
    }
    wanted_.assign_first_word(wanted);
  }

  /// Lowers a request that has been granted.
  void withdraw(Link link) {
    PortSet& inputs = inputs_[link.output];
    inputs.erase(link.input);
    wanted_.erase_if(link.output, inputs.empty());
  }

  /// Withdraws all of a matching's requests. With up to 64 ports each set is one word, which is three times
  /// faster.
  void withdraw(const Matching& matching) {
    if (!small_) {
      for (const Link link : matching) withdraw(link);
      return;
    }
    std::uint64_t emptied = 0;
    for (const auto& [input, output] : matching) {
      PortSet& asking = inputs_[output];
      asking.assign_first_word(asking.words()[0] & ~bit(input));
      emptied |= (asking.used_words() ^ 1U) << output;
    }
    wanted_.assign_first_word(wanted_.words()[0] & ~emptied);
  }

  /// Limits the requests to the `available` outputs. False if that leaves none.
  [[nodiscard, gnu::always_inline]] bool open(const PortSet& available) {
    small_ ? outputs_.assign_first_word(wanted_.words()[0] & available.words()[0])
           : outputs_.assign_common(wanted_, available);
    return !outputs_.empty();
  }

  /// Also limits them to the `free` inputs, until `unmask` is called.
  [[nodiscard]] bool open(const PortSet& available, const PortSet& free) {
    outputs_.assign_common(wanted_, available);
    unmasked_.resize(inputs_.size());
    for (const Port output : outputs_) {
      masked_.insert(output);
      unmasked_[output].assign_common(inputs_[output], inputs_[output]);
      inputs_[output].assign_common(inputs_[output], free);
      outputs_.erase_if(output, inputs_[output].empty());
    }
    return !outputs_.empty();
  }
  [[nodiscard]] bool is_masked() const { return !masked_.empty(); }
  void unmask() {
    for (const Port output : masked_) inputs_[output].assign_common(unmasked_[output], unmasked_[output]);
    masked_.clear();
  }
  /// The outputs that are asked for, whether or not they are available.
  [[nodiscard]] const PortSet& wanted() const { return wanted_; }
  void set_cycle(Cycles cycle) { cycle_ = cycle; }

 private:
  [[nodiscard]] std::size_t index(Port input, Port output) const { return output * stride_ + input; }

  blocks::Part<blocks::QueuesInterface>* queues_;
  bool small_;
  QueueMap map_;
  std::size_t stride_;  // of the outputs in `head_since_`
  std::vector<Ticks> head_since_;
  PortSet wanted_;
  PortSet masked_;
  std::vector<PortSet> unmasked_;  // by output
};

}  // namespace switchbench::models::crossbar
