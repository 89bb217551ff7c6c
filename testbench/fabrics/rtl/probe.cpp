#include "rtl/probe.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include <fmt/core.h>

namespace switchbench::testbench::stream {
namespace {

class Probe final : private Listener {
 public:
  Probe(const Subject& subject, const Tester::Setup& setup, bool marks = false)
      : tester_(subject, setup, *this) {
    tester_.senders().options.marks = marks;
  }

  /// Sends packets back to back, after a pause. Returns when each came out, in cycles from the first's offer.
  const std::vector<std::uint64_t>& send(Port input, Port output, std::uint32_t beats, int packets = 1) {
    // The pause varies, so that a design with a periodic schedule is met in every phase of it.
    for (std::uint32_t pause = 8 + pauses_.below(8); pause != 0; --pause) tester_.step();
    ends_.clear();
    start_ = tester_.cycle();
    for (int packet = 0; packet < packets; ++packet) tester_.senders().offer(input, {nullptr, beats, output});
    while (tester_.packets() != 0) tester_.step();
    return ends_;
  }

 private:
  void on_beat(const Job& /*job*/, Port /*input*/, bool last) override {
    if (last) ends_.push_back(tester_.cycle() - start_);
  }

  Tester tester_;
  models::Random pauses_{0, 0};
  std::uint64_t start_ = 0;
  std::vector<std::uint64_t> ends_;
};

/// For each output that gets traffic, the first input that sends it some.
std::map<Port, Port> first_senders(const PacketMix& packet_mix) {
  std::map<Port, Port> senders;
  for (Port input = 0; input < packet_mix.outputs.size(); ++input) {
    for (const Port output : packet_mix.outputs[input]) senders.emplace(output, input);
  }
  return senders;
}

/// How many outputs a trial of one destination encoding reached, and any fault that ended it.
struct Reach {
  std::size_t outputs = 0;
  std::optional<Fault> fault;
};

Reach reach_of(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix) {
  Reach reach;
  try {
    Probe trial(subject, setup, setup.fills_dest);
    for (const auto& [output, input] : first_senders(packet_mix)) {
      if (trial.send(input, output, packet_mix.lengths[0].beats, setup.fills_dest ? 32 : 1).empty()) break;
      ++reach.outputs;
    }
  } catch (const Fault& fault) {
    reach.fault = fault;
  }
  return reach;
}

constexpr std::uint64_t trial_watchdog_cycles = 2000;

Encoding choose_encoding(const Subject& subject, const PacketMix& packet_mix) {
  const std::vector<Encoding>& encodings = subject.pinout.encodings;
  if (encodings.size() == 1) return encodings[0];
  std::optional<Fault> first;
  Encoding closest = encodings[0];
  std::size_t most = 0;
  for (const Encoding& encoding : encodings) {
    const Reach reach = reach_of(subject, {encoding, false, trial_watchdog_cycles}, packet_mix);
    // A fault during reset is not caused by the encoding.
    if (reach.outputs == first_senders(packet_mix).size() || (reach.fault && reach.fault->cycle == 0))
      return encoding;
    if (!first) first = reach.fault;
    if (reach.outputs > most) std::tie(most, closest) = std::pair(reach.outputs, encoding);
  }
  // An encoding that reaches two outputs is taken to be right, and the remaining failure to be the design's.
  if (most >= 2) return closest;
  throw models::ConfigError(
      "fabric.pins.dest_encoding",
      "no way of writing the destination reaches the outputs" +
          (first ? " (as a number: " + first->text + ")" : "") +
          R"(. Under [fabric], add pins.dest_shift = 0, pins.dest_encoding = "one-hot" or a list of dest_codes)");
}

/// All the lengths or, if there are more than eight, the medians of eight equal shares of the traffic.
std::vector<PacketMix::Length> typical_lengths(const std::vector<PacketMix::Length>& lengths) {
  constexpr std::size_t most = 8;
  if (lengths.size() <= most) return lengths;
  std::vector<PacketMix::Length> typical;
  double so_far = 0;
  for (const PacketMix::Length& length : lengths) {
    so_far += length.share;
    while (typical.size() < most && so_far * most > static_cast<double>(typical.size()) + 0.5)
      typical.push_back({length.beats, 1.0 / most});
  }
  return typical;
}

std::uint64_t least_latency(Probe& trial, const Subject& subject, const PacketMix& packet_mix,
                            std::uint32_t beats) {
  const Port inputs = subject.inputs();
  std::optional<std::uint64_t> least;
  for (Port step = 0; step < std::max(inputs, subject.outputs()) * std::min(subject.outputs(), 4U); ++step) {
    const std::vector<Port>& outputs = packet_mix.outputs[step % inputs];
    if (outputs.empty()) continue;
    for (const std::uint64_t end :
         trial.send(step % inputs, outputs[(step + step / inputs) % outputs.size()], beats))
      least = std::min(least.value_or(end), end);
  }
  if (!least) throw Fault{"watchdog", fmt::format("the design dropped every packet of {} beats", beats)};
  return *least;
}

}  // namespace

Tester::Setup find_encoding(const Subject& subject, const PacketMix& packet_mix) {
  Tester::Setup setup{choose_encoding(subject, packet_mix)};
  if (setup.encoding.shift != 0 && subject.pinout.outputs[0].dest.width != 0 &&
      subject.claims(Rule::sidebands)) {
    setup.fills_dest = reach_of(subject, {setup.encoding, true, trial_watchdog_cycles}, packet_mix).outputs ==
                       first_senders(packet_mix).size();
  }
  return setup;
}

Unloaded probe(const Subject& subject, const Tester::Setup& setup, const PacketMix& packet_mix) {
  Probe trial(subject, setup);
  const auto [output, input] = *first_senders(packet_mix).begin();
  Unloaded unloaded{0, 0, std::numeric_limits<std::uint64_t>::max()};
  for (const auto& [beats, share] : typical_lengths(packet_mix.lengths)) {
    const std::uint64_t latency = least_latency(trial, subject, packet_mix, beats);
    unloaded.latency += share * static_cast<double>(latency);
    unloaded.beat_latency = std::min(unloaded.beat_latency, latency - (beats - 1));
    const std::vector<std::uint64_t>& ends = trial.send(input, output, beats, 65);
    if (ends.size() < 2) continue;
    const double spacing =
        static_cast<double>(ends.back() - ends.front()) / static_cast<double>(ends.size() - 1);
    unloaded.idle_cycles += share * (spacing - beats);
  }
  return unloaded;
}

}  // namespace switchbench::testbench::stream
