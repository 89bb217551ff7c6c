#include "rtl/senders.hpp"

#include <fmt/core.h>

namespace switchbench::testbench::stream {

Senders::Senders(const VerilatedModule& module, const Subject& subject, const Pattern& pattern,
                 const Sidebands& sidebands, Transit& transit)
    : pattern_(pattern),
      sidebands_(sidebands),
      transit_(transit),
      credits_(subject.pinout.in_credits),
      framed_(subject.is_framed()),
      header_only_(subject.pinout.dest_in_header),
      keep_bytes_(subject.pinout.inputs[0].keep.width),
      waiting_(subject.inputs()),
      noise_(subject.seed, 0) {
  for (const Lane& lane : subject.pinout.inputs) inputs_.emplace_back(module, lane, pattern.segment_bits());
}

void Senders::restart() {
  for (Port port = 0; port < inputs_.size(); ++port) {
    Input& input = inputs_[port];
    input.job = {};
    input.sent = 0;
    input.credits = credits_.value_or(0);
    input.presenting = false;
    withdraw(port);
    sidebands_.drive(port, input.job);
  }
}

std::optional<Port> Senders::blocked(Port input) const {
  const Input& own = inputs_[input];
  if (own.presenting || own.sent != own.job.segments) return own.job.output;
  return has_waiting(input) ? std::optional(waiting_.front(input).output) : std::nullopt;
}

inline void Senders::begin(Port port, std::uint64_t cycle) {
  Input& input = inputs_[port];
  Job& job = input.job = waiting_.take(port);
  const std::size_t flow = transit_.flow_of(port, job.output);
  const std::uint32_t each = pattern_.segment_bytes();
  job.segments = job.beats * static_cast<std::uint32_t>(input.segments.size());
  job.tail_bytes = each;
  if (keep_bytes_ > 1) {
    const Segment last{port, job.output, transit_.flows[flow].presented + job.segments - 1, false};
    const std::uint32_t choices = keep_bytes_ - (options.every_count ? 1 : std::min(keep_bytes_, 3U)) + 1;
    // If the draw decides how many segments there are, it must not depend on their numbers.
    const std::uint32_t draw =
        each == keep_bytes_ ? pattern_.scramble(last, 1) : static_cast<std::uint32_t>(noise_.bits());
    std::uint32_t missing = choices - 1 - (draw >> 16U) * choices / 65'536;
    for (; missing >= each; missing -= each) --job.segments;
    // A segment can be identified without its data only inside a packet that is not interleaved with others.
    job.tail_bytes =
        std::max(each - missing, job.segments == 1 || !framed_ ? pattern_.identifying_bytes() : 1);
  }
  job.marks = options.marks ? static_cast<std::uint32_t>(noise_.bits()) | 1U : 0;
  job.shown = static_cast<std::uint32_t>(cycle);
  input.sent = 0;
  transit_.jobs.push_back(flow, job);
}

inline void Senders::present(Port port) {
  Input& input = inputs_[port];
  const Job& job = input.job;
  if (input.sent == 0 || options.noisy) sidebands_.drive(port, job);
  if (input.sent != 0 && options.noisy && header_only_) sidebands_.scramble(port, noise_, true);
  std::uint64_t& presented = transit_.flows[transit_.flow_of(port, job.output)].presented;
  for (const BeatPins::Part& part : input.segments) {
    const Segment segment{port, job.output, presented, input.sent == 0};
    const std::uint32_t left = job.segments - input.sent;
    const std::uint32_t bytes = left > 1 ? pattern_.segment_bytes() : left * job.tail_bytes;
    std::uint32_t index = 0;
    for (const Bits& word : part.data) word.write(pattern_.word(segment, index++));
    index = 0;
    for (const Bits& word : part.keep) word.write(ones_in_word(bytes, index++));
    for (index = 0; index < part.strobe.size(); ++index)
      part.strobe[index].write(ones_in_word(bytes, index) & sidebands_.strobes(job, index));
    presented += left != 0 ? 1 : 0;
    input.sent += left != 0 ? 1 : 0;
  }
  if (input.last) input.last->write(input.sent == job.segments ? 1 : 0);
  input.valid.write(1);
  input.presenting = input.shown = true;
}

/// Nothing may depend on an input that is not valid, so it gets noise.
inline void Senders::withdraw(Port port) {
  Input& input = inputs_[port];
  const std::uint64_t noise = noise_.bits();
  for (const BeatPins::Part& part : input.segments) {
    for (const Bits& word : part.data) word.write(static_cast<std::uint32_t>(noise));
    for (const Bits& word : part.keep) word.write(static_cast<std::uint32_t>(noise >> 16U));
    for (const Bits& word : part.strobe) word.write(static_cast<std::uint32_t>(noise >> 16U));
  }
  if (input.last) input.last->write(static_cast<std::uint32_t>(noise >> 63U));
  if (options.noisy) sidebands_.scramble(port, noise_, false);
  input.valid.write(0);
  input.shown = false;
}

void Senders::drive(std::uint64_t cycle) {
  Port port = 0;
  for (Input& input : inputs_) {
    if (!input.presenting) {
      const bool within = input.sent != input.job.segments;
      const bool sends = (within ? options.gaps == 0 || !noise_.chance(options.gaps) : has_waiting(port)) &&
                         (!credits_ || input.credits != 0);
      if (sends) {
        if (!within) begin(port, cycle);
        present(port);
      } else if (input.shown || options.noisy) {
        withdraw(port);
      }
    }
    ++port;
  }
}

bool Senders::sample() {
  if (credits_) return sample_credits();
  bool taken = false;
  for (Input& input : inputs_) {
    const bool ready = input.ready.read() != 0;
    taken |= input.presenting & ready;
    input.presenting &= !ready;
  }
  return taken;
}

bool Senders::sample_credits() {
  bool taken = false;
  for (Port port = 0; port < inputs_.size(); ++port) {
    Input& input = inputs_[port];
    taken |= input.presenting;
    input.credits += input.ready.read() - (std::exchange(input.presenting, false) ? 1 : 0);
    if (credits_ == 0U || input.credits <= credits_) continue;
    throw Fault{"handshake",
                fmt::format("input {} returned a credit that was not spent. If the design hands out "
                            "its credits after reset, set fabric.in_credits = 0",
                            port)};
  }
  return taken;
}

}  // namespace switchbench::testbench::stream
