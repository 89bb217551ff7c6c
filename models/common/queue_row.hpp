#pragma once

#include <switchbench/models/blocks/queues.hpp>

namespace switchbench::models {

/// A fabric's block of queues, which may be a user's.
class QueueRow : public blocks::Part<blocks::QueuesInterface> {
 public:
  using Setup = blocks::QueuesInterface::Setup;

  QueueRow(const blocks::Replacements& blocks, const char* name, const Setup& setup)
      : QueueRow(blocks, name, setup, nullptr) {}

  /// Returns what `visit` does with what offers the block's `push` and `take`. For our own block, while
  /// nobody watches it, that is its state, so that a loop over a slot's packets makes no call.
  template <class Visit>
  [[gnu::always_inline]] auto with(Visit visit) {
    if (own_ == nullptr || block().watch.active()) return visit(*operator->());
    Unwatched queues{*own_};
    return visit(queues);
  }

 private:
  struct Own final : blocks::FifoQueues {
    Own(const sc_core::sc_module_name& name, const Setup& setup, blocks::LimitedQueues** state)
        : FifoQueues(name, setup) {
      *state = &state_;
    }
  };
  struct Unwatched {
    blocks::LimitedQueues& state;

    /// FifoQueues has few enough buffers to keep their depths, and the compiler should know.
    [[nodiscard, gnu::always_inline]] blocks::LimitedQueues& few() {
      if (!state.keeps_depths()) __builtin_unreachable();
      return state;
    }
    [[gnu::always_inline]] std::uint32_t push(blocks::QueueId queue, Packet& packet, Ticks time) {
      return few().push(queue, packet, time);
    }
    [[gnu::always_inline]] blocks::QueuesInterface::Taken take(blocks::QueueId queue, std::uint32_t place,
                                                               Ticks time) {
      Packet& packet = few().take(queue, place, time);
      return {&packet, state.head(queue)};
    }
  };

  QueueRow(const blocks::Replacements& blocks, const char* name, const Setup& setup,
           blocks::LimitedQueues* own)
      : Part(blocks.make<Own>(name, setup, &own)), own_(own) {}

  blocks::LimitedQueues* own_;  // null for a user's block
};

}  // namespace switchbench::models
