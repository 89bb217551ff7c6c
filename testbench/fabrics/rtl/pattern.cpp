#include "rtl/pattern.hpp"

#include <fmt/core.h>

#include <switchbench/models/fabric.hpp>

namespace switchbench::testbench::stream {

bool lies_in(const Slice& part, const Slice& whole) {
  return part.width != 0 && part.pin == whole.pin && part.element == whole.element && part.low >= whole.low &&
         part.low + part.width <= whole.low + whole.width;
}

Codes::Codes(const Slice& host, const Slice& dest, const Encoding& encoding, Port outputs) {
  if (!lies_in(dest, host)) return;
  const std::uint32_t low = dest.low - host.low;
  for (std::uint32_t index = 0; 32 * index < low + dest.width; ++index)
    masks_.push_back(ones_in_word(low + dest.width, index) & ~ones_in_word(low, index));
  for (Port output = 0; output < outputs; ++output) {
    const std::uint64_t value = !encoding.codes.empty() ? encoding.codes[output]
                                : encoding.one_hot      ? 1
                                                        : output;
    const std::int64_t start = low + (encoding.one_hot ? output : encoding.shift);
    for (std::size_t index = 0; index < masks_.size(); ++index)
      words_.push_back(window(value, static_cast<std::int64_t>(32 * index) - start) & masks_[index]);
  }
}

Pattern::Pattern(const Subject& subject, const Encoding& encoding)
    : outputs_(subject.outputs()),
      input_bits_(bits_for(subject.inputs())),
      segment_bits_(std::min(subject.pinout.inputs[0].data.width, subject.pinout.outputs[0].data.width)),
      codes_(subject.pinout.inputs[0].data, subject.pinout.inputs[0].dest, encoding, outputs_),
      header_only_(subject.pinout.dest_in_header),
      dest_bits_(static_cast<std::uint32_t>(__builtin_popcount(codes_.mask(0)))),
      below_dest_((codes_.mask(0) & -codes_.mask(0)) - 1) {
  const Lane& lane = subject.pinout.inputs[0];
  const std::uint32_t dest_end = holds_dest() ? lane.dest.low - lane.data.low + lane.dest.width : 0;
  if (dest_end > segment_bits_)
    throw models::ConfigError("fabric.pins.in_dest",
                              fmt::format("it must lie in the low {} bits of the data", segment_bits_));
  const std::uint32_t free = std::min(segment_bits_, 32U) - dest_bits_;
  if (free < subject.identity_bits()) {
    throw models::ConfigError(
        subject.may_drop ? "fabric.may_drop" : "fabric.ports",
        fmt::format("telling these inputs' packets apart takes data of {} bits, and the design has {}{}",
                    subject.identity_bits(), free, holds_dest() ? " beside the destination" : ""));
  }
  identifying_bytes_ = (std::max(subject.identity_bits() + dest_bits_, dest_end) + 7) / 8;
}

std::uint32_t Pattern::with_dest(std::uint32_t plain, const Segment& segment, std::uint32_t index) const {
  if (index == 0) {
    plain = (plain & below_dest_) | (plain & ~below_dest_) << dest_bits_ |
            (scramble(segment, 1) & codes_.mask(0));
  }
  return segment.first || !header_only_ ? codes_.onto(plain, index, segment.output) : plain;
}

}  // namespace switchbench::testbench::stream
