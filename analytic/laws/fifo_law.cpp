#include <deque>
#include <limits>

#include "laws/output_demand.hpp"
#include "laws/turns.hpp"

namespace switchbench::analytic::laws {
namespace {

/// For a crossbar with FIFO inputs. Checks that only head packets are sent, that no output idles while a head
/// wants it, and that each output serves the heads in the order that `turns` promises.
template <Turns::Kind turns>
class FifoLaw final : public ServiceLaw {
 public:
  explicit FifoLaw(const Architecture& architecture)
      : inputs_(architecture.inputs),
        demand_(architecture),
        turns_(architecture, 0),
        last_grants_(architecture) {
    for (Input& input : inputs_) input.head = input.sentinel = &new_sentinel(demand_.nowhere());
  }

  void judge(const Slot& slot, const Holds& holds, const TakenPorts& taken) override {
    const Time now = slot.number;
    const std::uint32_t nowhere = demand_.nowhere();
    for (const Cell& cell : slot.offered) {
      Waiting& sentinel = new_sentinel(nowhere);
      Input& input = inputs_[cell.input];
      const std::uint32_t output = cell.output;
      if constexpr (turns == Turns::Kind::round_robin) __builtin_prefetch(&last_grants_[cell]);
      demand_.ask(output, std::int32_t{input.head == input.sentinel});
      *std::exchange(input.sentinel, &sentinel) = {cell.id, now, &sentinel, output};
    }

    const std::size_t due = demand_.begin_slot();
    const bool never_held = !holds.any_since(0);
    Time no_grant = 0;
    for (const Cell& cell : slot.sent) {
      Input& input = inputs_[cell.input];
      const Time since = input.since();
      if (__builtin_expect(input.head->id != cell.id, 0) || __builtin_expect(since > now, 0)) {
        overtake(cell, now, holds);
        continue;
      }
      demand_.send(cell, now, holds);
      turns_.serve(
          turns, cell, since, now,
          [&] { return !cell.continues && (never_held || counts(cell, since, holds)); },
          turns == Turns::Kind::round_robin ? last_grants_[cell] : no_grant, &taken);
      input.free = now + 1;
      demand_.ask(unlink(input.head)->output);
    }
    if (slot.sent.size() != due || holds.any()) find_idler(slot, holds, taken);
  }

  [[nodiscard]] bool asks(std::uint32_t input, std::uint32_t output) const override {
    return inputs_[input].head->output == output;
  }

 private:
  /// A node of an input's linked queue. Each queue ends in a sentinel that never arrives and asks for no
  /// output, so an empty queue needs no special case.
  struct Waiting {
    std::uint64_t id;
    Time arrival;
    Waiting* next;
    std::uint32_t output;
  };
  struct alignas(32) Input {
    Waiting* head = nullptr;
    Waiting* sentinel = nullptr;
    Time free = 0;  // the slot after the previous packet was sent

    /// When its first packet became the head.
    [[nodiscard]] Time since() const { return std::max(head->arrival, free); }
  };

  /// Whether a grant can be held against the order of service. After a hold it cannot: the packet may have
  /// been at the head for longer than the sockets show.
  [[gnu::cold, gnu::noinline]] static bool counts(const Cell& cell, Time since, const Holds& holds) {
    return turns == Turns::Kind::fcfs ? !holds.any_since(since) : !holds.at(cell.output);
  }

  Waiting& new_sentinel(std::uint32_t nowhere) {
    if (spare_ == nullptr) add_entry();
    Waiting& sentinel = *std::exchange(spare_, spare_->next);
    sentinel.arrival = std::numeric_limits<Time>::max();
    sentinel.output = nowhere;
    return sentinel;
  }
  [[gnu::noinline]] void add_entry() { spare_ = &entries_.emplace_back(); }

  /// Removes the node that `link` points to, and returns its successor.
  Waiting* unlink(Waiting*& link) {
    Waiting* const gone = link;
    return link = std::exchange(gone->next, std::exchange(spare_, gone));
  }

  /// Handles a packet that was sent though it was not the head. That is allowed only during a hold, when the
  /// packet ahead may have left the queue and be waiting at its slow receiver.
  [[gnu::cold, gnu::noinline]] void overtake(const Cell& cell, Time now, const Holds& holds) {
    Input& input = inputs_[cell.input];
    Waiting** link = &input.head;
    while (*link != input.sentinel && (*link)->id != cell.id) link = &(*link)->next;
    if (!holds.any() || *link == input.sentinel)
      breach("service", now, cell, "{} left though it was not at the head of its queue");
    demand_.ask(input.head->output, -1);
    unlink(*link);
    demand_.ask(input.head->output);
  }

  void find_idler(const Slot& slot, const Holds& holds, const TakenPorts& taken) {
    for (std::size_t index = 0; index < inputs_.size(); ++index) {
      const Input& input = inputs_[index];
      if (input.since() > slot.number) continue;
      const Cell head{input.head->id, static_cast<std::uint16_t>(index),
                      static_cast<std::uint16_t>(input.head->output), 1};
      if (!demand_.has_spare_link(head.output, taken) || holds.at(head.output) ||
          taken.of_input(head.input) != 0)
        continue;
      const auto took_it = [&](const Cell& cell) { return cell.output == head.output; };
      if (holds.any() && std::any_of(slot.sent.begin(), slot.sent.end(), took_it)) continue;
      breach("service", slot.number, head,
             output_name(head.output) + " idled while {} waited at the head of its queue");
    }
  }

  std::deque<Waiting> entries_;
  Waiting* spare_ = nullptr;
  std::vector<Input> inputs_;
  OutputDemand<std::int16_t> demand_;  // 16 bits suffice, as each input has one request.
  Turns turns_;
  LastGrants last_grants_;
};

}  // namespace

std::unique_ptr<ServiceLaw> fifo_law(const Architecture& architecture) {
  using Kind = Turns::Kind;
  const Kind kind = architecture.turns;
  if (kind == Kind::fcfs) return std::make_unique<FifoLaw<Kind::fcfs>>(architecture);
  if (kind == Kind::round_robin) return std::make_unique<FifoLaw<Kind::round_robin>>(architecture);
  if (kind == Kind::eventual) return std::make_unique<FifoLaw<Kind::eventual>>(architecture);
  return std::make_unique<FifoLaw<Kind::any>>(architecture);
}

}  // namespace switchbench::analytic::laws
