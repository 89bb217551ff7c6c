#include "monitors/tallies.hpp"

namespace switchbench::testbench {

double elapsed_slots(Ticks slot) { return static_cast<double>(now()) / static_cast<double>(slot); }

InputTally Tallies::total() const {
  InputTally total;
  for (const InputTally& input : inputs_) {
    total.offered += input.offered;
    total.offered_copies += input.offered_copies;
    total.dropped += input.dropped;
    total.to_exit.add(input.to_exit);
    total.other_copies.add(input.other_copies);
    total.to_handover.add(input.to_handover);
  }
  return total;
}

std::vector<Metric> Tallies::metrics(const Clock& clock, double cycle_ns, Cycles pipeline,
                                     bool multicast) const {
  const Ticks slot = clock.ticks(Slots(1));
  const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
  std::vector<Metric> metrics;
  // `sums` is given a tally and the input-slots that it covers.
  const auto add = [&](const char* name, Statistic statistic, bool by_input, auto sums) {
    metrics.push_back(
        {name, {}, statistic, [=] { return sums(total(), elapsed_slots(slot) * real(inputs_.size())); }});
    for (Port input = 0; by_input && input < inputs_.size(); ++input) {
      metrics.push_back({name, input, statistic, [=] { return sums(inputs_[input], elapsed_slots(slot)); }});
    }
  };

  const auto delay = [this](const InputTally& tally, double) {
    return (hands_over_ ? tally.to_handover : tally.to_exit).sums();
  };
  add("delay", Statistic::mean, true, delay);
  add("delay_variance", Statistic::variance, true, delay);
  if (hands_over_) {
    add("total_delay", Statistic::mean, true,
        [](const InputTally& tally, double) { return tally.to_exit.sums(); });
  }
  if (multicast) {
    add("copy_delay", Statistic::mean, true,
        [=](const InputTally& tally, double) { return tally.copy_delay(); });
  }
  const double slot_ns = cycle_ns * real(clock.cycles_per_slot.count());
  const double pipeline_ns = cycle_ns * real(pipeline.count());
  add("latency_ns", Statistic::mean, false, [=](const InputTally& tally, double) {
    // A unicast packet's copy delay is its delay, with any output queue after the hand-over included.
    const Sums waits = multicast ? delay(tally, 0) : tally.copy_delay();
    return Sums{waits.count, waits.sum * slot_ns + waits.count * pipeline_ns};
  });
  add("throughput", Statistic::frequency, true, [=](const InputTally& tally, double slots) {
    return Sums{slots, tally.copy_delay().count};
  });
  add("offered_load", Statistic::frequency, true, [=](const InputTally& tally, double slots) {
    return Sums{slots, real(tally.offered_copies)};
  });
  add("loss", Statistic::frequency, true, [=](const InputTally& tally, double) {
    return Sums{real(tally.offered), real(tally.dropped)};
  });
  return metrics;
}

}  // namespace switchbench::testbench
