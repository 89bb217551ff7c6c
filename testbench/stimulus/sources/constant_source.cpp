#include <cmath>

#include "sources/marker.hpp"
#include "sources/packet_sampler.hpp"

namespace switchbench::testbench {
namespace {

/// Each packet is followed by a gap in proportion to its own time on the line. All the inputs start at 0.
class ConstantSource final : public CopyableSource<ConstantSource> {
 public:
  ConstantSource(const Traffic& traffic, std::uint64_t seed)
      : packets_(traffic, seed), sizes_(traffic, seed), framing_(traffic.framing) {
    for (Port input = 0; input < traffic.inputs.size(); ++input) {
      const InputTraffic& given = traffic.inputs[input];
      if (given.evenly_spaced)
        inputs_.push_back(
            {input, traffic.mean_fanout / given.load - 1, source_stream(seed, Stream::sizes, input)});
    }
  }

  void generate(std::vector<Arrival>& arrivals) override {
    const std::int64_t end = start_ + framing_.slot;
    for (Input& input : inputs_) {
      while (input.due < end) send(input, arrivals);
    }
    start_ = end;
  }

 private:
  /// Times are ticks. Each packet's start is computed from the total of all before it, so rounding does not
  /// accumulate.
  struct Input {
    Port port;
    double idle;  // idle ticks per busy tick
    Random sizes;
    std::int64_t busy = 0;
    std::int64_t due = 0;
  };

  void send(Input& input, std::vector<Arrival>& arrivals) {
    const auto slot = static_cast<double>(framing_.slot);
    // The middle of its tick, since an offset is rounded down.
    const double offset = (static_cast<double>(input.due - start_) + 0.5) / slot;
    packets_.add(arrivals, input.port, packets_.output(input.port), offset_in_slot(offset));
    Arrival& packet = arrivals.back();
    if (framing_.cell_bytes != 0) packet.bytes = sizes_.bytes(input.sizes);
    const std::int64_t ticks = packet.bytes != 0 ? framing_.line_ticks(packet.bytes, input.port)
                                                 : std::llround(packet.length * slot);
    input.busy += std::max<std::int64_t>(ticks, 1);
    input.due = input.busy + std::llround(std::min(static_cast<double>(input.busy) * input.idle, 0x1p62));
  }

  PacketSampler packets_;
  Marker sizes_;
  analytic::services::Framing framing_;
  std::vector<Input> inputs_;
  std::int64_t start_ = 0;  // of the next slot
};

/// Merges two open-loop sources that have no input in common.
class SideBySide final : public Source {
 public:
  SideBySide(std::unique_ptr<Source> first, std::unique_ptr<Source> second)
      : first_(std::move(first)), second_(std::move(second)) {}

  void generate(std::vector<Arrival>& arrivals) override {
    first_->generate(arrivals);
    second_->generate(arrivals);
  }

 private:
  std::unique_ptr<Source> first_;
  std::unique_ptr<Source> second_;
};

}  // namespace

std::unique_ptr<Source> make_constant_source(const Traffic& traffic, const SourceSetup& setup,
                                             const SourceFactory& make_rest) {
  auto even = std::make_unique<ConstantSource>(traffic, setup.seed);
  if (traffic.arrivals == Arrivals::constant) return even;
  Traffic rest = traffic;
  for (InputTraffic& input : rest.inputs) {
    if (input.evenly_spaced) input = {};
  }
  return std::make_unique<SideBySide>(std::move(even), make_rest(rest, setup));
}

}  // namespace switchbench::testbench
