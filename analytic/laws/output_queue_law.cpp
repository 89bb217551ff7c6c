#include <cmath>

#include "laws/begun_packets.hpp"
#include "laws/class_backlog.hpp"
#include "laws/output_demand.hpp"
#include "laws/share_law.hpp"
#include "laws/turns.hpp"

namespace switchbench::analytic::laws {
namespace {

/// For switches that queue by output. Checks that an output with a cell waiting sends one, finishes a packet
/// before it begins another, and chooses the next by the priorities and weights of the classes.
class OutputQueueLaw final : public ServiceLaw {
 public:
  explicit OutputQueueLaw(const Architecture& architecture)
      : outputs_(architecture.outputs),
        links_(architecture.links),
        probability_(architecture.service_probability),
        // With random service times, the record does not show when a channel chose its class.
        has_classes_(architecture.classes > 1 && probability_ == 1),
        plain_(!has_classes_ && !architecture.several_cells &&
               architecture.turns == Architecture::Turns::any),
        demand_(architecture),
        begun_(architecture),
        backlog_(has_classes_ ? outputs_ : 0),
        excused_(0, outputs_) {
    const std::uint32_t classes = has_classes_ ? architecture.classes : 1;
    if (architecture.turns != Architecture::Turns::any) queues_.assign(classes, PairQueues(architecture));
    if (has_classes_ && !architecture.weights.empty()) shares_.emplace(architecture);
    for (std::uint32_t lane = 0; lane < classes; ++lane) {
      for (std::uint32_t other = 0; other < classes; ++other)
        ahead_[lane] |= std::uint32_t{other != lane && !may_go_before(architecture, lane, other)} << other;
    }
  }

  void judge(const Slot& slot, const Holds& holds, const TakenPorts& taken) override {
    const Time now = slot.number;
    plain_ ? take_arrivals<true>(slot) : take_arrivals<false>(slot);
    std::size_t due = demand_.begin_slot();
    for (const std::uint32_t output : slot.busy) due -= demand_.block(output);
    for (const Cell& cell : slot.sent) demand_.send(cell, now, holds);
    if (!plain_) judge_choices(slot, holds, taken);

    if (probability_ < 1) {
      // A hold only ever follows a completed service, so counting just the slots without one would be biased.
      if (!holds.any_since(0) && slot.busy.empty() && slot.closed.empty()) test_rate(slot, due, holds, taken);
    } else if (slot.sent.size() != due) {
      find_idler(slot, holds);
    }
  }

 private:
  [[nodiscard]] PairQueues& queues_of(const Cell& cell) { return queues_[has_classes_ ? cell.lane : 0]; }

  template <bool plain>
  void take_arrivals(const Slot& slot) {
    const auto ask = [&](const Cell& packet, std::uint32_t output) {
      demand_.ask(output, packet.cells);
      if (!plain && has_classes_) backlog_.add(output, packet);
    };
    if (queues_.size() == 1) queues_[0].prefetch(slot.offered);
    for (const Cell& packet : slot.offered) {
      ask(packet, packet.output);
      for (std::uint32_t copy = 1; copy < packet.fanout; ++copy) {
        const std::uint32_t output = packet.output + copy;
        ask(packet, output < outputs_ ? output : output - outputs_);
      }
      if (!plain && shares_) shares_->note_arrival(packet);
      if (!plain && !queues_.empty()) queues_of(packet).add(packet, slot.number, packet.cells);
    }
    for (const Cell& packet : slot.dropped) {
      demand_.ask(packet.output, -packet.cells);
      if (has_classes_) backlog_.remove(packet, packet.cells);
    }
  }

  void judge_choices(const Slot& slot, const Holds& holds, const TakenPorts& taken) {
    const Time now = slot.number;
    const bool weighs = shares_ && !holds.any_since(0);
    for (const Cell& cell : slot.sent) {
      const bool continues = begun_.follow(cell, now);
      if (!queues_.empty()) queues_of(cell).serve(cell, now, continues, holds, taken);
      if (!has_classes_) continue;
      if (!continues) {
        std::uint32_t waiting = backlog_.classes(cell.output);
        if (!slot.closed.empty()) waiting &= ~check_lane(slot, cell);
        if (weighs) shares_->judge(cell, waiting, now);
        if ((waiting & ahead_[cell.lane]) != 0) doubtful_.push_back(cell);
      }
      backlog_.remove(cell, 1);
    }
    // An output's links choose in no set order, so a class was passed over only if it still waits after all
    // of them.
    for (; !doubtful_.empty(); doubtful_.pop_back()) {
      const Cell& cell = doubtful_.back();
      const std::uint32_t passed =
          backlog_.classes(cell.output) & ahead_[cell.lane] & ~closed_lanes(slot, cell.output);
      if (passed == 0 || holds.at(cell.output)) continue;
      const auto lane = static_cast<std::uint32_t>(__builtin_ctz(passed));
      throw Breach{"priority", now, passed_over(lane, cell.lane), {}, {}, cell.output, lane};
    }
  }

  /// Checks that the cell's class is not stopped at its output, and returns the mask of those that are.
  [[gnu::cold]] static std::uint32_t check_lane(const Slot& slot, const Cell& cell) {
    require_open_lane(slot, cell);
    return closed_lanes(slot, cell.output);
  }

  void find_idler(const Slot& slot, const Holds& holds) {
    excused_.begin(slot.number);
    for (const auto& [output, lanes] : slot.closed) {
      bool owes = has_classes_ && (backlog_.classes(output) & ~lanes) != 0;
      begun_.at(output, [&](const Cell& /*packet*/) { owes = true; });
      if (!owes) excused_.take_output(output, links_);
    }
    if (const std::optional<std::uint32_t> output = demand_.idler(holds, excused_))
      throw Breach{"service", slot.number, output_name(*output) + " idled while {} waited", {}, {}, *output};
  }

  /// Checks that busy channels finish with `probability_` per slot. By Bernstein's inequality, a correct
  /// switch fails this in fewer than one run in a million, of any length.
  void test_rate(const Slot& slot, std::size_t busy, const Holds& holds, const TakenPorts& taken) {
    trials_ += static_cast<double>(busy);
    successes_ += static_cast<double>(slot.sent.size());
    const double expected = probability_ * trials_;
    if (std::abs(successes_ - expected) <= 7 * std::sqrt(expected * (1 - probability_)) + 20) return;
    const std::uint32_t output = demand_.idler(holds, taken).value_or(0);
    throw Breach{"service",
                 slot.number,
                 "busy channels have finished in " + std::to_string(successes_ / trials_) +
                     " of their slots, not in " + std::to_string(probability_),
                 {},
                 {},
                 output};
  }

  std::uint32_t outputs_;
  std::uint32_t links_;
  double probability_;
  bool has_classes_;
  bool plain_;  // Only the number of cells at each output matters.
  OutputDemand<std::int32_t> demand_;
  BegunPackets begun_;
  ClassBacklog backlog_;
  std::array<std::uint32_t, most_classes> ahead_{};  // by class, a mask of the classes that go before it
  std::vector<Cell> doubtful_;
  TakenPorts excused_;
  std::optional<ShareLaw> shares_;
  std::vector<PairQueues> queues_;  // by class, if the inputs take turns
  double trials_ = 0;
  double successes_ = 0;
};

}  // namespace

std::unique_ptr<ServiceLaw> output_queue_law(const Architecture& architecture) {
  return std::make_unique<OutputQueueLaw>(architecture);
}

}  // namespace switchbench::analytic::laws
