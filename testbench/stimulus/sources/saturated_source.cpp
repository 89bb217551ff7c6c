#include <algorithm>
#include <deque>

#include "sources/packet_sampler.hpp"

namespace switchbench::testbench {
namespace {

/// How many of the traffic's shortest packets fill a slot on an input's line.
std::size_t packets_to_fill_a_slot(const Traffic& traffic, Port input) {
  if (traffic.bytes.empty()) return 1;
  const std::int64_t ticks =
      std::max<std::int64_t>(traffic.framing.line_ticks(traffic.bytes.front().first, input), 1);
  return static_cast<std::size_t>((traffic.framing.slot + ticks - 1) / ticks);
}

/// Keeps every input's queue from emptying, in bounded memory: an input holds a fixed number of credits,
/// spends one on each packet, and gets it back when the packet leaves. Where there is a queue a flow, each
/// flow has its own credits.
class SaturatedSource final : public CopyableSource<SaturatedSource> {
 public:
  SaturatedSource(const Traffic& traffic, const SourceSetup& setup)
      : packets_(traffic, setup.seed), by_flow_(setup.queue_per_flow), credits_(traffic.inputs.size()) {
    for (Port input = 0; input < credits_.size(); ++input) {
      const std::size_t packets = packets_to_fill_a_slot(traffic, input);
      per_slot_.push_back(setup.slotted ? packets : 64);
      if (!by_flow_) {
        credits_[input].resize((setup.pipeline.count() + 256) * packets);
        continue;
      }
      const std::vector<double>& row = traffic.routing[input];
      for (std::uint64_t round = 0; round < (setup.pipeline.count() + 6) * packets; ++round) {
        for (Port step = 0; step < row.size(); ++step) {
          const auto output = static_cast<std::uint16_t>(step);
          if (row[output] > 0) credits_[input].push_back(output);
        }
      }
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    for (Port input = 0; input < credits_.size(); ++input) {
      std::deque<std::uint16_t>& credits = credits_[input];
      for (std::size_t left = std::min(per_slot_[input], credits.size()); left != 0; --left) {
        packets_.add(arrivals, input, by_flow_ ? credits.front() : packets_.output(input));
        credits.pop_front();
      }
    }
  }

  void on_delivery(const Fate& packet) override {
    credits_[packet.input].push_back(static_cast<std::uint16_t>(packet.output));
  }
  void on_drop(const Fate& packet) override { on_delivery(packet); }

 private:
  PacketSampler packets_;
  bool by_flow_;
  std::vector<std::size_t> per_slot_;               // by input
  std::vector<std::deque<std::uint16_t>> credits_;  // by input: the output that each is good for
};

}  // namespace

std::unique_ptr<Source> make_saturated_source(const Traffic& traffic, const SourceSetup& setup) {
  return std::make_unique<SaturatedSource>(traffic, setup);
}

}  // namespace switchbench::testbench
