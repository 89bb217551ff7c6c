#pragma once

#include <algorithm>
#include <vector>

#include "rtl/subject.hpp"

namespace switchbench::testbench::stream {

/// Word `index` of a wide mask whose low `count` bits are ones.
[[nodiscard]] inline std::uint32_t ones_in_word(std::uint32_t count, std::uint32_t index) {
  return static_cast<std::uint32_t>((1ULL << std::min(count - std::min(count, 32 * index), 32U)) - 1);
}

/// The 32 bits of `value` from bit `low` up; `low` may be negative.
[[nodiscard]] inline std::uint32_t window(std::uint64_t value, std::int64_t low) {
  return low >= 64 || low <= -32 ? 0 : static_cast<std::uint32_t>(low >= 0 ? value >> low : value << -low);
}

/// Each output's destination code, positioned within a signal (the host) that may contain the destination.
class Codes {
 public:
  Codes(const Slice& host, const Slice& dest, const Encoding& encoding, Port outputs);

  /// Whether the destination lies elsewhere.
  [[nodiscard]] bool empty() const { return masks_.empty(); }
  /// The destination's bits in the host's word `index`.
  [[nodiscard]] std::uint32_t mask(std::uint32_t index) const {
    return index < masks_.size() ? masks_[index] : 0;
  }
  /// `word`, with the output's code in place of those bits.
  [[nodiscard]] std::uint32_t onto(std::uint32_t word, std::uint32_t index, Port output) const {
    return index < masks_.size() ? (word & ~masks_[index]) | words_[output * masks_.size() + index] : word;
  }

 private:
  std::vector<std::uint32_t> masks_;
  std::vector<std::uint32_t> words_;  // by output, then word
};

/// A piece of a flow, as wide as the narrower side's data. If both sides are equally wide, it is a beat.
struct Segment {
  Port input;
  Port output;
  std::uint64_t number;  ///< In its flow.
  bool first;            ///< Of its packet.
};

/// Generates self-checking data. A segment holds its input's number in the lowest bits that the destination
/// leaves free, and above them a hash of its position in its flow. So an output's pins alone show where the
/// data came from, and what it should be.
class Pattern {
 public:
  Pattern(const Subject& subject, const Encoding& encoding);

  [[nodiscard]] std::uint32_t segment_bits() const { return segment_bits_; }
  [[nodiscard]] std::uint32_t segment_bytes() const { return (segment_bits_ + 7) / 8; }
  /// How many of a segment's bytes must be kept to identify its input and destination.
  [[nodiscard]] std::uint32_t identifying_bytes() const { return identifying_bytes_; }
  [[nodiscard]] bool holds_dest() const { return !codes_.empty(); }

  /// A hash for the segment's word `index`. Its low 16 bits repeat only after 65,536 segments.
  [[nodiscard]] std::uint32_t scramble(const Segment& segment, std::uint32_t index) const {
    const std::uint32_t salt = (segment.input * outputs_ + segment.output + (index << 20U)) * 0x9e3779b1U;
    const std::uint64_t wide = (segment.number + (salt >> 7U)) * 0xd1342543de82ef95U;
    return static_cast<std::uint32_t>(wide ^ (wide >> 32U & 0xffff0000U));
  }
  [[nodiscard]] std::uint32_t word(const Segment& segment, std::uint32_t index) const {
    const std::uint32_t noise = scramble(segment, index);
    const std::uint32_t plain = index == 0 ? noise << input_bits_ | segment.input : noise;
    return holds_dest() ? with_dest(plain, segment, index) : plain;
  }
  /// The input named in a segment's first word. With corrupt data it may be out of range.
  [[nodiscard]] Port input_of(std::uint32_t word) const {
    return ((word & below_dest_) | (word >> dest_bits_ & ~below_dest_)) & ((1U << input_bits_) - 1);
  }

 private:
  [[nodiscard]] std::uint32_t with_dest(std::uint32_t plain, const Segment& segment,
                                        std::uint32_t index) const;

  Port outputs_;
  std::uint32_t input_bits_;
  std::uint32_t segment_bits_;
  Codes codes_;
  bool header_only_;
  std::uint32_t dest_bits_;   // in the first word
  std::uint32_t below_dest_;  // a mask of that word
  std::uint32_t identifying_bytes_;
};

/// Whether all of `part` is in `whole`.
[[nodiscard]] bool lies_in(const Slice& part, const Slice& whole);

}  // namespace switchbench::testbench::stream
