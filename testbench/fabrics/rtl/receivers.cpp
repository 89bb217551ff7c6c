#include "rtl/receivers.hpp"

#include <fmt/core.h>

namespace switchbench::testbench::stream {

Receivers::Receivers(const VerilatedModule& module, const Subject& subject, const Pattern& pattern,
                     Sidebands& sidebands, Transit& transit, Listener& listener)
    : pattern_(pattern),
      sidebands_(sidebands),
      transit_(transit),
      listener_(listener),
      credits_(subject.pinout.out_credits),
      inputs_(subject.inputs()),
      input_segments_(subject.pinout.inputs[0].data.width / pattern.segment_bits()),
      framed_(subject.is_framed()),
      header_only_(subject.pinout.dest_in_header),
      may_drop_(subject.may_drop),
      holds_(subject.claims(Rule::hold)),
      answers_(subject.pinout.ready_is_yumi) {
  for (const Lane& lane : subject.pinout.outputs) outputs_.emplace_back(module, lane, pattern.segment_bits());
}

void Receivers::restart(bool ready) {
  for (Output& output : outputs_) {
    output.takes = ready && !credits_;
    output.ready.write(output.takes && !answers_ ? 1 : 0);
    output.waiting = false;
    output.sender = output.stalled = nobody;
    output.owed = 0;
  }
}

std::optional<Port> Receivers::find_valid() const {
  for (Port port = 0; port < outputs_.size(); ++port) {
    if (outputs_[port].valid.read() != 0) return port;
  }
  return std::nullopt;
}

void Receivers::drive() {
  Port port = 0;
  for (Output& output : outputs_) {
    const bool ready = listener_.is_ready(port++, output.waiting);
    if (credits_) {
      const std::uint32_t returned = ready && output.owed != 0 ? 1 : 0;
      output.ready.write(returned);
      output.owed -= returned;
      output.takes = true;
    } else if (ready != output.takes || answers_) {
      output.ready.write(ready && !answers_ ? 1 : 0);
      output.takes = ready;
    }
  }
}

bool Receivers::answer() const {
  if (!answers_) return false;
  for (const Output& output : outputs_) output.ready.write(output.takes ? output.valid.read() : 0);
  return true;
}

inline bool Receivers::carries(const BeatPins::Part& part, const Segment& segment,
                               std::uint32_t bytes) const {
  std::uint32_t differences = 0;
  std::uint32_t index = 0;
  for (const Bits& word : part.data) {
    differences |=
        (word.read() ^ pattern_.word(segment, index)) & word.mask() & ones_in_word(8 * bytes, index);
    ++index;
  }
  return differences == 0;
}

inline void Receivers::check_beat(Port input, Port port, const Job& job) {
  const Output& output = outputs_[port];
  const Transit::Flow& flow = transit_.flows[transit_.flow_of(input, port)];
  if (flow.left >= flow.presented) explain_data(port);
  std::uint32_t place = flow.into_packet;
  std::uint64_t number = flow.left;
  for (const BeatPins::Part& part : output.segments) {
    const std::uint32_t bytes = bytes_of(job, place);
    if (!carries(part, {input, port, number++, place++ == 0}, bytes)) explain_data(port);
    std::uint32_t index = 0;
    for (const Bits& word : part.keep) {
      if (word.read() != ones_in_word(bytes, index++)) explain_mark(input, port, "keep");
    }
  }
  if (output.last && (output.last->read() != 0) != (place >= job.segments)) explain_mark(input, port, "last");
  if (job.marks != 0) check_sidebands(input, port, job);
}

void Receivers::check_sidebands(Port input, Port port, const Job& job) {
  std::uint32_t place = transit_.flows[transit_.flow_of(input, port)].into_packet;
  if (place == 0 || !header_only_) sidebands_.check(input, port, job);
  for (const BeatPins::Part& part : outputs_[port].segments) {
    const std::uint32_t bytes = bytes_of(job, place++);
    for (std::uint32_t index = 0; index < part.strobe.size(); ++index) {
      const std::uint32_t keep = ones_in_word(bytes, index);
      sidebands_.check_strobe(port, keep, keep & sidebands_.strobes(job, index), part.strobe[index].read());
    }
  }
}

inline void Receivers::take_beat(Port input, Port port, const Job& job) {
  Output& output = outputs_[port];
  const std::size_t index = transit_.flow_of(input, port);
  Transit::Flow& flow = transit_.flows[index];
  for (std::size_t left = output.segments.size(); left != 0; --left) {
    ++flow.left;
    if (++flow.into_packet == job.segments) {
      flow.into_packet = 0;
      output.sender = nobody;
      --transit_.packets;
      return listener_.on_beat(transit_.jobs.take(index), input, true);
    }
    if (input_segments_ == 1 || flow.into_packet % input_segments_ == 0) listener_.on_beat(job, input, false);
  }
  output.sender = framed_ ? input : nobody;
}

inline void Receivers::observe(Port port) {
  Output& output = outputs_[port];
  output.waiting = !output.takes;
  if (!output.takes && !holds_) return;
  if (credits_ && ++output.owed > credits_)
    throw Fault{"handshake", fmt::format("output {} sent a beat without a credit", port)};
  const Port input =
      output.sender != nobody ? output.sender : pattern_.input_of(output.segments[0].data[0].read());
  if (input >= inputs_ || (output.stalled != nobody && output.stalled != input)) explain_data(port);
  if (may_drop_ && output.stalled == nobody) skip_dropped(input, port);
  const Job job = transit_.jobs.front(transit_.flow_of(input, port));
  check_beat(input, port, job);
  output.stalled = output.takes ? nobody : input;
  if (output.takes) take_beat(input, port, job);
}

bool Receivers::sample() {
  bool busy = false;
  Port port = 0;
  for (Output& output : outputs_) {
    if (output.valid.read() != 0) {
      busy = true;
      observe(port);
    } else if (output.stalled != nobody) {
      throw Fault{"handshake", fmt::format("output {} withdrew `valid` before its beat was taken", port),
                  Rule::hold};
    } else {
      output.waiting = false;
      busy |= output.owed != 0;
    }
    ++port;
  }
  return busy;
}

void Receivers::drop(Port input, Port output) {
  const Job job = transit_.jobs.take(transit_.flow_of(input, output));
  transit_.flows[transit_.flow_of(input, output)].left += job.segments;
  --transit_.packets;
  listener_.on_drop(job, input);
}

/// A drop shows when a later packet of the flow comes out.
void Receivers::skip_dropped(Port input, Port output) {
  const std::size_t index = transit_.flow_of(input, output);
  const Transit::Flow& flow = transit_.flows[index];
  while (flow.into_packet == 0 && transit_.jobs.size(index) > 1 &&
         !carries(outputs_[output].segments[0], {input, output, flow.left, true},
                  bytes_of(transit_.jobs.front(index), 0)))
    drop(input, output);
}

void Receivers::explain_mark(Port input, Port port, const char* mark) const {
  const bool stalled = outputs_[port].stalled != nobody;
  throw Fault{stalled ? "handshake" : "framing",
              fmt::format("output {} has a beat from input {} with another `{}` than it came with", port,
                          input, mark),
              stalled ? std::optional(Rule::hold) : std::nullopt};
}

/// Throws the Fault for unexpected data. If the data is narrow, several causes may fit, and it names the
/// likeliest.
void Receivers::explain_data(Port port) const {
  const Output& output = outputs_[port];
  if (output.stalled != nobody)
    throw Fault{"handshake", fmt::format("output {} changed its data before it was taken", port), Rule::hold};
  const BeatPins::Part& part = output.segments[0];
  const Port input = pattern_.input_of(part.data[0].read());
  const auto is = [&](Port to, std::uint64_t number) {
    const std::uint32_t bytes =
        part.keep.empty() ? pattern_.segment_bytes() : std::max(pattern_.identifying_bytes(), 3U);
    return carries(part, {input, to, number, true}, bytes) ||
           carries(part, {input, to, number, false}, bytes);
  };
  for (Port to = 0; input < inputs_ && to < outputs_.size(); ++to) {
    const Transit::Flow& flow = transit_.flows[transit_.flow_of(input, to)];
    if (flow.left != 0 && to == port && is(to, flow.left - 1))
      throw Fault{"uniqueness", fmt::format("output {} sent a beat from input {} twice", port, input)};
    for (std::uint64_t number = flow.left; number < std::min(flow.presented, flow.left + 64); ++number) {
      if (!is(to, number)) continue;
      if (to != port)
        throw Fault{"routing",
                    fmt::format("a beat from input {} for output {} came out of output {}", input, to, port)};
      if (number != flow.left)
        throw Fault{"order",
                    fmt::format("output {} passed over {} beats from input {}. If the design may drop "
                                "packets, set fabric.may_drop",
                                port, number - flow.left, input)};
      if (output.sender != nobody && output.sender != input)
        throw Fault{"framing",
                    fmt::format("output {} began a packet from input {} within one from input {}. If "
                                "the design may, set fabric.interleaves",
                                port, input, output.sender)};
    }
  }
  throw Fault{"integrity", fmt::format("output {} has data, ending in {:#x}, that no input sent", port,
                                       part.data[0].read())};
}

}  // namespace switchbench::testbench::stream
