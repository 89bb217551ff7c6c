#include "rtl/tester.hpp"

#include <fmt/core.h>

namespace switchbench::testbench::stream {

Tester::Tester(const Subject& subject, Setup setup, Listener& listener)
    : subject_(subject),
      setup_(std::move(setup)),
      pattern_(subject, setup_.encoding),
      module_(subject.build, models::mix(subject.seed) + setup_.power_up, setup_.muted),
      clocks_(module_, subject.pinout),
      transit_(subject.inputs(), subject.outputs()),
      sidebands_(module_, subject, setup_.encoding, setup_.fills_dest),
      senders_(module_, subject, pattern_, sidebands_, transit_),
      receivers_(module_, subject, pattern_, sidebands_, transit_, listener) {
  for (const auto& [slice, value] : subject.pinout.ties) {
    std::int64_t low = 0;
    for (const Bits& word : module_.words(slice)) {
      word.write(value < 0 ? ~0U : window(static_cast<std::uint64_t>(value), low));
      low += 32;
    }
  }
}

inline void Tester::settle() {
  const char* error = module_.eval();
  if (error == nullptr) return;
  const bool loops = std::string_view(error).find("did not converge") != std::string_view::npos;
  throw Fault{"rtl", (loops ? "a combinational loop does not settle: " : "") + std::string(error)};
}

/// Runs the edges of all clocks, up to and including the input clock's next rising edge. For each edge,
/// `before_edge` drives the pins, and `at_edge` samples them once the logic has settled.
template <class Before, class At>
void Tester::run_cycle(Before before_edge, At at_edge) {
  for (Clocks::Edge edge{}; !edge.inputs;) {
    edge = clocks_.fall();
    before_edge(edge);
    settle();
    at_edge(edge);
    if (clocks_.rise()) settle();
  }
}

void Tester::reset_again() {
  senders_.clear();
  transit_.clear();
  needs_reset_ = true;
}

/// Asserts reset for 16 cycles of the slowest clock, and checks that no output is valid meanwhile.
void Tester::hold_reset() {
  const auto set = [&](bool active) {
    for (const ResetPin& reset : subject_.pinout.resets)
      module_.words(reset.pin)[0].write(active == reset.active_high ? 1 : 0);
    module_.arm_assertions(!active);
  };
  const bool checks = !subject_.pinout.resets.empty() && subject_.claims(Rule::reset);
  // Cycles before that check begins. Reset takes effect at an edge, and may pass through a register first. A
  // reset in mid-traffic gets longer: no output is ready to drain it, and it may pass a synchroniser.
  const std::uint32_t grace = cycle_ == 0 ? 2 : 8;
  senders_.restart();
  receivers_.restart(cycle_ == 0);
  set(true);
  for (std::uint32_t cycle = 0; cycle < 16 * clocks_.slowest(); ++cycle) {
    run_cycle([](Clocks::Edge /*edge*/) {},
              [&](Clocks::Edge /*edge*/) {
                const std::optional<Port> output = receivers_.find_valid();
                if (checks && output && cycle >= grace * clocks_.slowest())
                  throw Fault{"handshake", fmt::format("output {} is valid in reset", *output), Rule::reset};
              });
  }
  set(false);
}

/// Runs the idle cycles after reset: fabric.startup of them, and at least one if packets wait, since no input
/// may be valid at the first edge.
///
/// Normally these cycles are not counted. If the design could have accepted nothing at that first edge, and
/// used it to become ready, the edge counts as the first cycle of traffic, and the result is true.
bool Tester::start_up() {
  std::vector<bool> was_ready(subject_.inputs());
  for (std::uint64_t left = std::max<std::uint64_t>(subject_.startup, packets() != 0 ? 1 : 0); left != 0;
       --left) {
    run_cycle([](Clocks::Edge /*edge*/) {},
              [&](Clocks::Edge edge) {
                for (Port input = 0; input < was_ready.size(); ++input)
                  was_ready[input] = senders_.is_ready(input);
                if (edge.inputs) senders_.sample();
              });
  }
  bool woke = false;
  for (Port input = 0; input < was_ready.size(); ++input) {
    if (was_ready[input] && senders_.has_waiting(input)) return false;
    woke |= !was_ready[input] && senders_.is_ready(input);
  }
  return woke && subject_.startup == 0 && packets() != 0;
}

/// Called when nothing has moved for `watchdog_cycles`. If the design may drop, the packets that it accepted
/// and never began to send are counted as dropped. Anything else that is stuck is a hang.
void Tester::end_silence() {
  const auto hang = [&](const std::string& what) {
    throw Fault{"watchdog", fmt::format("nothing has moved for {} cycles, and {}", silence(), what)};
  };
  for (Port input = 0; input < subject_.inputs(); ++input) {
    if (const std::optional<Port> output = senders_.blocked(input)) {
      hang(fmt::format("input {} has a beat for output {}{}", input, *output,
                       has_taken_ ? "" : ". If the design takes longer to start, set fabric.startup"));
    }
    for (Port output = 0; output < subject_.outputs(); ++output) {
      const std::size_t flow = transit_.flow_of(input, output);
      while (transit_.jobs.size(flow) != 0) {
        if (!subject_.may_drop || transit_.flows[flow].into_packet != 0) {
          hang(fmt::format("a packet from input {} has not come out of output {}{}", input, output,
                           subject_.may_drop ? "" : ". If the design may drop packets, set fabric.may_drop"));
        }
        receivers_.drop(input, output);
      }
    }
  }
  last_move_ = cycle_;
}

[[gnu::flatten]] void Tester::run_traffic() {
  if (packets() == 0) last_move_ = cycle_;
  senders_.drive(cycle_);
  run_cycle(
      [&](Clocks::Edge edge) {
        if (edge.outputs) receivers_.drive();
      },
      [&](Clocks::Edge edge) {
        if (edge.outputs && receivers_.answer()) settle();
        if (edge.inputs && setup_.waves != nullptr) setup_.waves->draw(module_, Cycles(cycle_));
        if (edge.outputs && receivers_.sample()) last_move_ = cycle_;
        if (edge.inputs && senders_.sample()) {
          last_taken_ = last_move_ = cycle_;
          has_taken_ = true;
        }
      });
  if (silence() >= setup_.watchdog_cycles) end_silence();
}

void Tester::step() {
  try {
    bool spent = false;
    if (std::exchange(needs_reset_, false)) {
      hold_reset();
      spent = start_up();
      has_taken_ = false;
      last_taken_ = last_move_ = cycle_;
    }
    spent ? receivers_.drive() : run_traffic();
  } catch (Fault& fault) {
    fault.cycle = cycle_;
    throw;
  }
  ++cycle_;
}

}  // namespace switchbench::testbench::stream
