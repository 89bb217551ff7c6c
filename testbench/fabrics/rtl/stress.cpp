#include "rtl/stress.hpp"

#include <limits>

namespace switchbench::testbench::stream {
namespace {

/// Applies each stress alone, so that a failure names its cause, and then all of them together.
class Stress final : private Listener {
 public:
  Stress(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix)
      : subject_(subject),
        packet_mix_(packet_mix),
        tester_(subject, setup, *this),
        options_(tester_.senders().options),
        random_(subject.seed, 2),
        offer_chances_(subject.inputs()),
        ready_chances_(subject.outputs()) {
    stress_result_.beat_latency = std::numeric_limits<std::uint64_t>::max();
  }

  StressResult run() {
    const Lane& in = subject_.pinout.inputs[0];
    const bool has_bodies = packet_mix_.lengths.back().beats > 1;
    options_.noisy = true;
    phase("stalls and noise", {}, [&] { churn(3000); });
    phase("long stalls that fill it", {}, [&] { fill_and_churn(); });
    if (in.keep.width > 1) with(options_.every_count, "every count of kept bytes", {});
    if (has_bodies) with(gaps_, "gaps inside packets", Rule::gaps);
    if (!subject_.pinout.out_credits) with(waits_, "receivers that wait for valid", Rule::valid_first);
    if (tester_.sidebands().any_returns()) with(options_.marks, "data on the sidebands", Rule::sidebands);
    for (bool* hardship : applied_) *hardship = true;
    phase("its hardships together", {}, [&] { fill_and_churn(); });
    if (!subject_.pinout.resets.empty()) phase("resets in mid-traffic", Rule::reset, [&] { reset_often(); });
    stress_result_.cycles = tester_.cycle();
    stress_result_.sidebands = tester_.sidebands().findings();
    return stress_result_;
  }

 private:
  template <class Body>
  void phase(const std::string& hardship, std::optional<Rule> rule, Body body) {
    if (rule && !subject_.claims(*rule)) return;
    try {
      body();
      drain();
    } catch (Fault& fault) {
      fault.text = "under stress with " + hardship + ", " + fault.text;
      // A design whose valid waits for ready can only hang, so no other fault is blamed on that rule.
      if (!fault.rule && (rule != Rule::valid_first || fault.check == std::string("watchdog")))
        fault.rule = rule;
      throw;
    }
    stress_result_.phases.push_back(hardship);
  }

  void with(bool& flag, const std::string& hardship, std::optional<Rule> rule) {
    phase(hardship, rule, [&] {
      applied_.push_back(&flag);
      flag = true;
      churn(2000);
    });
    flag = false;
  }

  template <class Value>
  const Value& any_of(const std::vector<Value>& values) {
    return values[random_.below(static_cast<std::uint32_t>(values.size()))];
  }

  void step() {
    for (Port input = 0; input < subject_.inputs(); ++input) {
      const std::vector<Port>& outputs = packet_mix_.outputs[input];
      if (outputs.empty() || tester_.senders().has_waiting(input) || !random_.chance(offer_chances_[input]))
        continue;
      const bool crowds = hot_ && std::binary_search(outputs.begin(), outputs.end(), *hot_);
      tester_.senders().offer(input,
                              {nullptr, any_of(packet_mix_.lengths).beats, crowds ? *hot_ : any_of(outputs)});
    }
    tester_.step();
  }

  /// Traffic whose pace at each port changes every hundred cycles, and which now and then crowds one output.
  void churn(std::uint32_t cycles) {
    for (std::uint32_t cycle = 0; cycle < std::max(cycles, 4 * packet_mix_.lengths.back().beats); ++cycle) {
      if (cycle % 100 == 0) {
        const bool light = random_.chance(0.2);
        for (double& chance : offer_chances_) chance = light ? 0.02 : any_of<double>({0, 0.1, 0.5, 1});
        for (double& chance : ready_chances_) chance = light ? 1 : any_of<double>({0.1, 0.5, 0.9, 1});
        options_.gaps = gaps_ ? any_of<double>({0.1, 0.5, 0.9}) : 0;
        hot_ = random_.chance(0.25) ? std::optional(random_.below(subject_.outputs())) : std::nullopt;
      }
      step();
    }
  }

  /// Stops the outputs until the design has taken nothing for `cycles`. One that drops goes on taking.
  void fill(std::uint64_t cycles) {
    offer_chances_.assign(offer_chances_.size(), 1);
    ready_chances_.assign(ready_chances_.size(), 0);
    hot_.reset();
    const std::uint64_t start = tester_.cycle();
    const std::uint64_t longest = subject_.may_drop ? 3000 : 8000;
    while (tester_.cycle() < start + cycles ||
           (tester_.since_taken() < cycles && tester_.cycle() < start + longest))
      step();
  }

  void fill_and_churn() {
    fill(1100);
    churn(1000);
    fill(100);
    churn(1000);
  }

  /// Resets in mid-traffic. After each reset one input sends alone, so that no other can free a grant that
  /// survived it.
  void reset_often() {
    for (Port round = 0; round < 8; ++round) {
      round == 0 ? fill(20) : churn(150);
      tester_.reset_again();
      const Port input = round % subject_.inputs();
      for (const Port output : packet_mix_.outputs[input])
        tester_.senders().offer(input, {nullptr, packet_mix_.lengths[0].beats, output});
      drain();
      churn(100);
    }
  }

  /// Runs until the design is empty. One that may drop is left after 500 idle cycles; later packets show what
  /// it dropped.
  void drain() {
    offer_chances_.assign(offer_chances_.size(), 0);
    ready_chances_.assign(ready_chances_.size(), 1);
    while (tester_.packets() != 0 && !(subject_.may_drop && tester_.silence() >= 500 && is_all_sent()))
      step();
  }

  [[nodiscard]] bool is_all_sent() {
    for (Port input = 0; input < subject_.inputs(); ++input) {
      if (tester_.senders().blocked(input)) return false;
    }
    return true;
  }

  bool is_ready(Port output, bool waiting) override {
    return (waiting || !waits_) && random_.chance(ready_chances_[output]);
  }

  void on_beat(const Job& job, Port /*input*/, bool last) override {
    if (!last) return;
    ++stress_result_.packets;
    const std::uint32_t latency = static_cast<std::uint32_t>(tester_.cycle()) - job.shown;
    stress_result_.beat_latency =
        std::min<std::uint64_t>(stress_result_.beat_latency, latency - (job.beats - 1));
  }

  const Subject& subject_;
  const PacketMix& packet_mix_;
  Tester tester_;
  Senders::Options& options_;
  models::Random random_;
  std::vector<double> offer_chances_;  // by input, the chance of a packet in a cycle in which none waits
  std::vector<double> ready_chances_;  // by output
  std::optional<Port> hot_;
  bool gaps_ = false;
  bool waits_ = false;
  std::vector<bool*> applied_;  // the stresses that have been applied alone
  StressResult stress_result_;
};

}  // namespace

StressResult stress(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix) {
  return Stress(subject, setup, packet_mix).run();
}

}  // namespace switchbench::testbench::stream
