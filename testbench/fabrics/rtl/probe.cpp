#include "rtl/probe.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include <switchbench/models/fabric.hpp>

namespace switchbench::testbench::stream {
namespace {

class Probe final : private Tester::Listener {
 public:
  Probe(const Subject& subject, const Tester::Setup& setup) : tester_(subject, setup, *this) {}

  /// Sends packets back to back, after a pause. Returns when each came out, in cycles from the first's offer.
  const std::vector<std::uint64_t>& send(Port input, Port output, std::uint32_t beats, int packets = 1) {
    for (int pause = 0; pause < 8; ++pause) tester_.step();
    ends_.clear();
    start_ = tester_.cycle();
    for (int packet = 0; packet < packets; ++packet) tester_.offer(input, {nullptr, beats, output});
    while (tester_.packets() != 0) tester_.step();
    return ends_;
  }

 private:
  void on_beat(const Tester::Job& /*job*/, Port /*input*/, bool last) override {
    if (last) ends_.push_back(tester_.cycle() - start_);
  }
  void on_drop(const Tester::Job& /*job*/, Port /*input*/) override {}

  Tester tester_;
  std::uint64_t start_ = 0;
  std::vector<std::uint64_t> ends_;
};

}  // namespace

Encoding find_encoding(const Subject& subject) {
  const std::vector<Encoding>& encodings = subject.pinout.encodings;
  if (encodings.size() == 1) return encodings[0];
  std::optional<Fault> first;
  Encoding closest = encodings[0];
  Port most = 0;
  for (const Encoding& encoding : encodings) {
    Port reached = 0;
    try {
      Probe trial(subject, {encoding, {}, 2000});
      while (reached < subject.pinout.outputs.size() && !trial.send(0, reached, 1).empty()) ++reached;
    } catch (const Fault& fault) {
      // No destination is to blame for what happens in reset.
      if (fault.cycle == 0) return encoding;
      if (!first) first = fault;
    }
    if (reached == subject.pinout.outputs.size()) return encoding;
    if (reached > most) std::tie(most, closest) = std::pair(reached, encoding);
  }
  // Two outputs are no coincidence, so the rest is the design's fault.
  if (most >= 2) return closest;
  throw models::ConfigError(
      "fabric.pins.dest_encoding",
      "no way of writing the destination reaches the outputs" +
          (first ? " (as a number: " + first->text + ")" : "") +
          R"(. Under [fabric], add pins.dest_shift = 0 or pins.dest_encoding = "one-hot")");
}

Habits probe(const Subject& subject, const Tester::Setup& setup, std::uint32_t beats) {
  Probe trial(subject, setup);
  const auto inputs = static_cast<Port>(subject.pinout.inputs.size());
  const auto outputs = static_cast<Port>(subject.pinout.outputs.size());
  const auto least_latency = [&](std::uint32_t length) {
    std::optional<std::uint64_t> least;
    for (Port step = 0; step < std::max(inputs, outputs) * std::min(outputs, 4U); ++step) {
      for (const std::uint64_t end : trial.send(step % inputs, (step + step / inputs) % outputs, length))
        least = std::min(least.value_or(end), end);
    }
    if (!least)
      throw Fault{"watchdog", 0, fmt::format("the design dropped every packet of {} beats", length)};
    return *least;
  };
  Habits habits{setup.encoding, least_latency(1), least_latency(beats)};
  const std::vector<std::uint64_t>& ends = trial.send(0, 0, beats, 65);
  if (ends.size() > 1)
    habits.idle_cycles =
        static_cast<double>(ends.back() - ends.front()) / static_cast<double>(ends.size() - 1) - beats;
  return habits;
}

}  // namespace switchbench::testbench::stream
