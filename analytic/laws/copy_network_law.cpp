#include "laws/common.hpp"

namespace switchbench::analytic::laws {
namespace {

/// Checks that a copy network serves, in each slot, the longest run of inputs whose requests fit its outputs.
///
/// The law mirrors the queue of each input and class. A queued packet's `fanout` is the copies that it still
/// needs. Which weighted class an input chose shows only when the packet is first copied, so until then the
/// law keeps every choice that agrees with what it has seen.
class CopyNetworkLaw final : public ServiceLaw {
 public:
  explicit CopyNetworkLaw(const Architecture& architecture)
      : outputs_(architecture.outputs),
        classes_(architecture.classes),
        cyclic_(architecture.turns == Architecture::Turns::round_robin),
        split_(architecture.split),
        unbuffered_(architecture.buffer == 0U),
        queues_(std::size_t{architecture.inputs} * classes_),
        inputs_(architecture.inputs),
        served_(architecture.inputs) {
    for (std::uint32_t lane = 0; lane < architecture.weights.size(); ++lane)
      weighted_ |= architecture.weights[lane] != 0 ? 1U << lane : 0;
  }

  void judge(const Slot& slot, const Holds& holds, const TakenPorts& taken) override {
    for (const Cell& cell : slot.offered) {
      queue_of(cell).push(cell);
      if (inputs_[cell.input].waiting == 0) vacant_.push_back(cell.input);
      inputs_[cell.input].waiting |= 1U << cell.lane;
    }
    choose_heads();
    // Copies go to adjacent outputs, so one slow receiver may hold up all of them.
    const bool excused = holds.any() || taken.any();
    if (excused) start_.reset();
    if (!holds.any()) {
      const std::size_t finished = take_copies(slot);
      if ((finished != heads_ || slot.sent.size() > outputs_) && !excused) check_run(slot);
      for (std::size_t index = 0; index < finished; ++index) pop(*finished_[index]);
    } else if (!unbuffered_) {
      take_in_any_order(slot);
    }
    if (!unbuffered_ || heads_ == 0) return;
    for (const Cell& cell : slot.offered) {
      if (queue_of(cell).size() != 0) pop(cell);
    }
  }

 private:
  /// Bit masks of classes.
  struct Input {
    std::uint32_t waiting = 0;
    std::uint32_t chosen = 0;  ///< Those whose first packet may be the one at the adder.
  };

  Fifo<Cell>& queue_of(std::uint32_t input, std::uint32_t lane) { return queues_[input * classes_ + lane]; }
  Fifo<Cell>& queue_of(const Cell& cell) { return queue_of(cell.input, cell.lane); }

  /// Each input without a packet at the adder chooses its most urgent strict class or, if none waits, any
  /// weighted class.
  void choose_heads() {
    for (const std::uint32_t index : vacant_) {
      Input& input = inputs_[index];
      const std::uint32_t strict = input.waiting & ~weighted_;
      input.chosen = strict != 0 ? strict & -strict : input.waiting;
    }
    heads_ += vacant_.size();
    vacant_.clear();
  }

  /// Returns how many packets had their last copy, and puts those copies first in `finished_`.
  std::size_t take_copies(const Slot& slot) {
    if (finished_.size() < slot.sent.size()) finished_.resize(slot.sent.size());
    std::size_t finished = 0;
    for (const Cell& cell : slot.sent) {
      Fifo<Cell>& queue = queue_of(cell);
      Cell& head = queue[0];
      if (queue.size() == 0 || head.id != cell.id || head.fanout == 0) out_of_turn(cell, slot);
      std::uint32_t& chosen = inputs_[cell.input].chosen;
      if ((chosen &= 1U << cell.lane) == 0) {
        breach("priority", slot.number, cell,
               "{}, of class " + std::to_string(cell.lane) +
                   ", was copied in another class's turn at its input");
      }
      finished_[finished] = &cell;
      finished += --head.fanout == 0 ? 1 : 0;
    }
    return finished;
  }

  /// Walks the inputs in service order. Each must get its copies until one does not fit; later ones get none.
  void check_run(const Slot& slot) {
    std::fill(served_.begin(), served_.end(), 0);
    for (const Cell& cell : slot.sent) ++served_[cell.input];
    std::uint32_t input = first_input(slot);
    std::uint32_t room = outputs_;
    bool open = true;
    for (std::size_t step = 0; step < inputs_.size();
         ++step, input = input + 1 == inputs_.size() ? 0 : input + 1) {
      if (inputs_[input].waiting == 0) continue;
      const bool fits = check_turn(input, open ? room : 0, slot.number);
      if (open && !fits) start_ = input;
      open = fits;
      room -= served_[input];
    }
  }

  /// Rules out each class whose head, given `room` free outputs, would have got a different number of copies
  /// than the input did. Fails if no class is left. Returns whether the whole request fitted.
  bool check_turn(std::uint32_t index, std::uint32_t room, Time now) {
    Input& input = inputs_[index];
    const std::uint32_t served = served_[index];
    bool fits = false;
    for (std::uint32_t rest = input.chosen & input.waiting; rest != 0; rest &= rest - 1) {
      const Cell& head = queue_of(index, static_cast<std::uint32_t>(__builtin_ctz(rest)))[0];
      const std::uint32_t asked = head.fanout + served;
      const std::uint32_t due = asked <= room ? asked : split_ ? room : 0;
      if (served == due) {
        fits = asked <= room;
      } else if (((input.chosen &= ~(1U << head.lane)) & input.waiting) == 0) {
        breach("service", now, head,
               "{} got " + std::to_string(served) + " outputs where its turn gave it " + std::to_string(due));
      }
    }
    return fits;
  }

  /// The input at which service starts. If a cyclic network's start is unknown, it is taken to be the input
  /// that got the lowest output.
  [[nodiscard]] std::uint32_t first_input(const Slot& slot) const {
    if (!cyclic_ || (!start_ && slot.sent.empty())) return 0;
    const auto lower = [](const Cell& one, const Cell& other) { return one.output < other.output; };
    return start_ ? *start_ : std::min_element(slot.sent.begin(), slot.sent.end(), lower)->input;
  }

  void pop(const Cell& cell) {
    Fifo<Cell>& queue = queue_of(cell);
    queue.pop();
    --heads_;
    std::uint32_t& waiting = inputs_[cell.input].waiting;
    waiting ^= queue.size() == 0 ? 1U << cell.lane : 0;
    if (waiting != 0) vacant_.push_back(cell.input);
  }

  /// For slots with a held output. The sockets then do not show when an input chose, so copies are accepted
  /// in any order, and afterwards each input may have chosen any class.
  void take_in_any_order(const Slot& slot) {
    for (const Cell& cell : slot.sent) {
      Fifo<Cell>& queue = queue_of(cell);
      std::uint32_t place = 0;
      while (place < queue.size() && queue[place].id != cell.id) ++place;
      if (place == queue.size()) out_of_turn(cell, slot);
      if (--queue[place].fanout == 0) queue.erase(place);
      if (queue.size() == 0) inputs_[cell.input].waiting ^= 1U << cell.lane;
    }
    heads_ = 0;
    for (Input& input : inputs_) {
      input.chosen = ~0U;
      heads_ += input.waiting != 0 ? 1 : 0;
    }
  }

  [[noreturn]] static void out_of_turn(const Cell& cell, const Slot& slot) {
    breach("service", slot.number, cell, "{} was copied though it was not at the head of its queue");
  }

  std::uint32_t outputs_;
  std::uint32_t classes_;
  std::uint32_t weighted_ = 0;  // a bit for each class that is not strict
  bool cyclic_;
  bool split_;
  bool unbuffered_;
  std::vector<Fifo<Cell>> queues_;
  std::vector<Input> inputs_;
  std::vector<std::uint32_t> vacant_;  // the inputs that have packets, but none at the adder
  std::size_t heads_ = 0;              // packets at the adder
  std::vector<std::uint32_t> served_;
  std::vector<const Cell*> finished_;
  std::optional<std::uint32_t> start_;
};

}  // namespace

std::unique_ptr<ServiceLaw> copy_network_law(const Architecture& architecture) {
  return std::make_unique<CopyNetworkLaw>(architecture);
}

}  // namespace switchbench::analytic::laws
