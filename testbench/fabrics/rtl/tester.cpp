#include "rtl/tester.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace switchbench::testbench::stream {
namespace {

constexpr int reset_cycles = 16;

/// The low `count` bits of a wide value, as its word `index` has them.
std::uint32_t ones_in_word(std::uint32_t count, std::uint32_t index) {
  const std::uint32_t here = count - std::min(count, 32 * index);
  return here >= 32 ? ~0U : (1U << here) - 1;
}

/// Writes `value`, shifted up by `shift`.
void write_at(const std::vector<Bits>& words, std::uint64_t value, std::uint32_t shift) {
  for (std::uint32_t index = 0; index < words.size(); ++index) {
    const std::uint32_t above = index - shift / 32;
    words[index].write(above < 2 ? static_cast<std::uint32_t>(value << shift % 32 >> 32 * above) : 0);
  }
}

}  // namespace

SideSignals::SideSignals(models::blocks::Watch& owner, const std::string& side,
                         const std::vector<Lane>& lanes)
    : watch(owner) {
  const Lane& lane = lanes[0];
  const std::array<std::pair<const char*, Slice>, 6> pins = {{{"valid", lane.valid},
                                                              {"ready", lane.ready},
                                                              {"data", lane.data},
                                                              {"last", lane.last},
                                                              {"keep", lane.keep},
                                                              {"dest", lane.dest}}};
  for (std::size_t pin = 0; pin < pins.size(); ++pin) {
    const auto& [name, slice] = pins[pin];
    if (slice.width != 0)
      signals[pin] = &watch.add(
          {side + "." + name, "port", static_cast<Port>(lanes.size()), std::min(slice.width, 64U)});
  }
}

Tester::Stream::Stream(const VerilatedModule& module, const Lane& lane)
    : valid(module.words(lane.valid)[0]),
      ready(module.words(lane.ready)[0]),
      data(module.words(lane.data)),
      last(module.words(lane.last)),
      keep(module.words(lane.keep)),
      dest(module.words(lane.dest)) {}

Tester::Tester(const Subject& subject, Setup setup, Listener& listener)
    : subject_(subject),
      setup_(std::move(setup)),
      listener_(listener),
      module_(subject.build, models::mix(subject.seed) + setup_.power_up, setup_.muted),
      clock_(module_.words(subject.pinout.clocks.empty() ? Slice{} : subject.pinout.clocks[0].pin)),
      input_bits_(bits_for(static_cast<Port>(subject.pinout.inputs.size()))),
      keep_bytes_(subject.pinout.inputs[0].keep.width),
      framed_(subject.is_framed()),
      waiting_(subject.pinout.inputs.size()),
      inside_(subject.pinout.inputs.size() * subject.pinout.outputs.size()),
      flows_(subject.pinout.inputs.size() * subject.pinout.outputs.size()),
      noise_(subject.seed, 0),
      sinks_(subject.seed, 1) {
  for (const Lane& lane : subject.pinout.inputs) withdraw(inputs_.emplace_back(module_, lane));
  for (const Lane& lane : subject.pinout.outputs) outputs_.emplace_back(module_, lane).ready.write(1);
  for (const Input& input : inputs_) write_at(input.dest, setup_.encoding.one_hot ? 1 : 0, 0);
  for (const auto& [slice, value] : subject.pinout.ties) {
    const Words words = module_.words(slice);
    write_at(words, static_cast<std::uint64_t>(value), 0);
    for (std::size_t index = 0; value < 0 && index < words.size(); ++index) words[index].write(~0U);
  }
  if (std::all_of(setup_.ready.begin(), setup_.ready.end(), [](double share) { return share == 1; }))
    setup_.ready.clear();
}

void Tester::fail(const char* check, std::string text) const { throw Fault{check, cycle_, std::move(text)}; }

inline void Tester::settle() {
  const char* error = module_.eval();
  if (error == nullptr) return;
  const bool loops = std::string_view(error).find("did not converge") != std::string_view::npos;
  fail("rtl", (loops ? "a combinational loop does not settle: " : "") + std::string(error));
}

void Tester::reset() {
  const ResetPin pin = subject_.pinout.resets.empty() ? ResetPin{} : subject_.pinout.resets[0];
  const Words reset = module_.words(pin.pin);
  write_at(reset, pin.active_high ? 1 : 0, 0);
  for (int edge = 0; edge < 2 * reset_cycles; ++edge) {
    write_at(clock_, edge % 2, 0);
    settle();
    // A synchronous reset takes hold at an edge, and may pass a register on its way.
    for (Port port = 0; edge >= 4 && !reset.empty() && port < outputs_.size(); ++port) {
      if (outputs_[port].valid.read() != 0)
        fail("handshake", fmt::format("output {} is valid in reset", port));
    }
  }
  write_at(reset, pin.active_high ? 0 : 1, 0);
  module_.arm_assertions();
}

inline std::uint32_t Tester::word_of(const Beat& beat, std::uint32_t index) const {
  // The low 16 bits of the pattern repeat only after 65,536 beats.
  const std::uint32_t salt =
      (static_cast<std::uint32_t>(flow_of(beat.input, beat.output)) + (index << 20U)) * 0x9e3779b1U;
  const std::uint64_t wide = (beat.number + (salt >> 7U)) * 0xd1342543de82ef95U;
  const auto pattern = static_cast<std::uint32_t>(wide ^ (wide >> 32U & 0xffff0000U));
  return index == 0 ? pattern << input_bits_ | beat.input : pattern;
}

/// The bytes that `keep` marks. A last beat has enough of them to show whose it is.
inline std::uint32_t Tester::bytes_of(const Beat& beat) const {
  constexpr std::uint32_t least = 3;
  return !beat.last || keep_bytes_ <= least
             ? keep_bytes_
             : least + (word_of(beat, 1) >> 16U) * (keep_bytes_ - least + 1) / 65'536;
}

inline void Tester::present(Port port) {
  Input& input = inputs_[port];
  if (input.left == 0) {
    if (waiting_.size(port) == 0) return input.shown ? withdraw(input) : void();
    input.job = waiting_.take(port);
    input.left = input.job.beats;
    inside_.push_back(flow_of(port, input.job.output), input.job);
    const Encoding& encoding = setup_.encoding;
    write_at(input.dest, encoding.one_hot ? 1 : input.job.output,
             encoding.one_hot ? input.job.output : encoding.shift);
  }
  const Beat beat{port, input.job.output, flows_[flow_of(port, input.job.output)].presented++,
                  --input.left == 0};
  for (std::uint32_t index = 0; index < input.data.size(); ++index)
    input.data[index].write(word_of(beat, index));
  for (std::uint32_t index = 0; index < input.keep.size(); ++index)
    input.keep[index].write(ones_in_word(bytes_of(beat), index));
  if (!input.last.empty()) input.last[0].write(beat.last ? 1 : 0);
  input.valid.write(1);
  input.presenting = input.shown = true;
}

/// Nothing may depend on an input that is not valid, so it gets noise.
inline void Tester::withdraw(Input& input) {
  const std::uint64_t noise = noise_.bits();
  for (const Bits& word : input.data) word.write(static_cast<std::uint32_t>(noise));
  for (const Bits& word : input.keep) word.write(static_cast<std::uint32_t>(noise >> 16U));
  if (!input.last.empty()) input.last[0].write(static_cast<std::uint32_t>(noise >> 63U));
  input.valid.write(0);
  input.shown = false;
}

inline Tester::Beat Tester::next_beat(Port input, Port output) const {
  const Flow& flow = flows_[flow_of(input, output)];
  return {input, output, flow.left, flow.into_packet + 1 == inside_.front(flow_of(input, output)).beats};
}

inline bool Tester::carries(const Output& output, const Beat& beat) const {
  const std::uint32_t bits = keep_bytes_ == 0 ? ~0U : 8 * bytes_of(beat);
  for (std::uint32_t index = 0; index < output.data.size(); ++index) {
    const Bits& word = output.data[index];
    if (((word.read() ^ word_of(beat, index)) & word.mask() & ones_in_word(bits, index)) != 0) return false;
  }
  return true;
}

inline void Tester::check_marks(const Output& output, const Beat& beat) const {
  const char* wrong = !output.last.empty() && (output.last[0].read() != 0) != beat.last ? "last" : nullptr;
  for (std::uint32_t index = 0; index < output.keep.size(); ++index) {
    if (output.keep[index].read() != ones_in_word(bytes_of(beat), index)) wrong = "keep";
  }
  if (wrong == nullptr) return;
  fail(output.stalled != nobody ? "handshake" : "framing",
       fmt::format("output {} has a beat from input {} with another `{}` than it came with", beat.output,
                   beat.input, wrong));
}

inline void Tester::observe(Port port) {
  Output& output = outputs_[port];
  const Port input = output.data[0].read() & ((1U << input_bits_) - 1);
  if (input >= inputs_.size() || (output.stalled != nobody && output.stalled != input)) explain(input, port);
  Flow& flow = flows_[flow_of(input, port)];
  if (subject_.may_drop && output.stalled == nobody) skip_dropped(input, port);
  const Beat beat = next_beat(input, port);
  if (flow.left >= flow.presented || !carries(output, beat)) explain(input, port);
  check_marks(output, beat);
  if (output.sender != nobody && output.sender != input) {
    fail("framing", fmt::format("output {} began a packet from input {} within one from input {}. If the "
                                "design may, set fabric.interleaves",
                                port, input, output.sender));
  }
  last_move_ = cycle_;
  output.stalled = output.ready.read() != 0 ? nobody : input;
  if (output.stalled != nobody) return;

  ++flow.left;
  flow.into_packet = beat.last ? 0 : flow.into_packet + 1;
  output.sender = framed_ && !beat.last ? input : nobody;
  packets_ -= beat.last ? 1 : 0;
  listener_.on_beat(beat.last ? inside_.take(flow_of(input, port)) : inside_.front(flow_of(input, port)),
                    input, beat.last);
}

void Tester::drop_head(Port input, Port output) {
  const Job job = inside_.take(flow_of(input, output));
  flows_[flow_of(input, output)].left += job.beats;
  --packets_;
  listener_.on_drop(job, input);
}

/// A drop shows when a later packet of the flow comes out.
void Tester::skip_dropped(Port input, Port output) {
  const std::size_t flow = flow_of(input, output);
  while (flows_[flow].into_packet == 0 && inside_.size(flow) > 1 &&
         !carries(outputs_[output], next_beat(input, output)))
    drop_head(input, output);
}

/// With narrow data, the likeliest of several causes.
void Tester::explain(Port input, Port port) const {
  const Output& output = outputs_[port];
  if (output.stalled != nobody)
    fail("handshake", fmt::format("output {} changed its data before it was taken", port));
  const auto is = [&](Port to, std::uint64_t number) { return carries(output, {input, to, number, true}); };
  for (Port to = 0; input < inputs_.size() && to < outputs_.size(); ++to) {
    const Flow& flow = flows_[flow_of(input, to)];
    if (flow.left != 0 && to == port && is(to, flow.left - 1))
      fail("uniqueness", fmt::format("output {} sent a beat from input {} twice", port, input));
    for (std::uint64_t number = flow.left; number < std::min(flow.presented, flow.left + 64); ++number) {
      if (!is(to, number) || (to == port && number == flow.left)) continue;
      if (to != port)
        fail("routing",
             fmt::format("a beat from input {} for output {} came out of output {}", input, to, port));
      fail("order", fmt::format("output {} passed over {} beats from input {}. If the design may drop "
                                "packets, set fabric.may_drop",
                                port, number - flow.left, input));
    }
  }
  fail("integrity",
       fmt::format("output {} has data, ending in {:#x}, that no input sent", port, output.data[0].read()));
}

/// Nothing has moved for too long. Where the design may drop, it has dropped the packets that it took whole.
void Tester::end_silence() {
  last_move_ = cycle_;
  for (Port input = 0; input < inputs_.size(); ++input) {
    if (inputs_[input].presenting)
      fail("watchdog", fmt::format("nothing has moved for {} cycles, and input {} has a beat for output {}",
                                   setup_.patience, input, inputs_[input].job.output));
    for (Port output = 0; output < outputs_.size(); ++output) {
      while (inside_.size(flow_of(input, output)) != 0) {
        if (!subject_.may_drop || flows_[flow_of(input, output)].into_packet != 0) {
          fail("watchdog",
               fmt::format("nothing has moved for {} cycles, and a packet from input {} has not come out of "
                           "output {}{}",
                           setup_.patience, input, output,
                           subject_.may_drop ? "" : ". If the design may drop packets, set fabric.may_drop"));
        }
        drop_head(input, output);
      }
    }
  }
}

void Tester::draw() const {
  const auto draw_one = [&](const SideSignals& side, Port port, const Stream& stream) {
    const std::array<Words, 6> pins = {Words{stream.valid}, Words{stream.ready}, stream.data,
                                       stream.last,         stream.keep,         stream.dest};
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
      if (side.signals[pin] == nullptr) continue;
      const std::uint64_t high = pins[pin].size() > 1 ? pins[pin][1].read() : 0;
      side.watch.publish(*side.signals[pin], port, high << 32U | pins[pin][0].read(), Cycles(cycle_));
    }
  };
  for (Port port = 0; port < inputs_.size(); ++port) draw_one((*setup_.waves)[0], port, inputs_[port]);
  for (Port port = 0; port < outputs_.size(); ++port) draw_one((*setup_.waves)[1], port, outputs_[port]);
}

void Tester::step() {
  if (cycle_ == 0) reset();
  for (Port port = 0; port < inputs_.size(); ++port) {
    if (!inputs_[port].presenting) present(port);
  }
  for (Port port = 0; port < outputs_.size(); ++port) {
    const bool ready =
        (setup_.ready.empty() || sinks_.chance(setup_.ready[port])) && !listener_.holds_back(port);
    outputs_[port].ready.write(ready ? 1 : 0);
    if (!ready) listener_.on_stall(port);
  }
  if (!clock_.empty()) clock_[0].write(0);
  settle();
  if (setup_.waves != nullptr) draw();

  if (packets_ == 0) last_move_ = cycle_;
  for (Port port = 0; port < outputs_.size(); ++port) {
    if (outputs_[port].valid.read() != 0) {
      observe(port);
    } else if (outputs_[port].stalled != nobody) {
      fail("handshake", fmt::format("output {} withdrew `valid` before its beat was taken", port));
    }
  }
  bool taken = false;
  for (Input& input : inputs_) {
    const bool ready = input.ready.read() != 0;
    taken |= input.presenting & ready;
    input.presenting &= !ready;
  }
  last_move_ = taken ? cycle_ : last_move_;
  if (cycle_ - last_move_ >= setup_.patience) end_silence();

  if (!clock_.empty()) {
    clock_[0].write(1);
    settle();
  }
  ++cycle_;
}

}  // namespace switchbench::testbench::stream
