#pragma once

#include <switchbench/models/blocks/queues.hpp>

namespace switchbench::models {

/// A fabric's block of queues, which may be a user's.
class QueueRow : public blocks::Part<blocks::QueuesInterface> {
 public:
  using Setup = blocks::QueuesInterface::Setup;

  QueueRow(const blocks::Replacements& blocks, const char* name, const Setup& setup)
      : QueueRow(blocks, name, setup, nullptr) {}

  /// Returns `visit(queues)`, where `queues` has the block's `push` and `take`. For the built-in block, while
  /// it is not being traced, `queues` works on the state directly, so a loop over packets makes no virtual
  /// calls.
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

    /// Tells the compiler that a FifoQueues always keeps its depths, which removes a test from each call.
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
