#pragma once

#include <switchbench/models/random.hpp>

#include "rtl/transit.hpp"

namespace switchbench::testbench::stream {

/// Drives and checks the signals beside the data: `dest`, `id`, `user` and `strobe`.
///
/// A switch may pass a sideband on unchanged, add the input's number to it, or leave it unused. Every such
/// mapping is a candidate until a beat contradicts it, and the design fails when no candidate is left.
class Sidebands {
 public:
  struct Findings {
    std::vector<std::string> carried;    ///< As "id as it came".
    std::vector<std::string> unchecked;  ///< The pins that were not seen to carry anything.
  };

  /// With `fills_dest`, the bits of `dest` below the output's number carry data too.
  Sidebands(const VerilatedModule& module, const Subject& subject, const Encoding& encoding, bool fills_dest);

  /// Writes the job's `dest`, `id` and `user`.
  void drive(Port input, const Job& job) const;
  /// Writes noise on all three, or on `dest` alone.
  void scramble(Port input, models::Random& noise, bool dest_only) const;
  /// Which of the kept bytes in word `index` of a segment's `keep` have their strobe.
  [[nodiscard]] std::uint32_t strobes(const Job& job, std::uint32_t index) const {
    return job.marks == 0 || !returns_strobe_ ? ~0U : mark(job, 3, index);
  }

  /// Call these for a job whose sidebands carry data. They throw Fault.
  void check(Port input, Port output, const Job& job);
  void check_strobe(Port output, std::uint32_t keep, std::uint32_t sent, std::uint32_t found);

  /// Whether the outputs have any sideband to check.
  [[nodiscard]] bool any_returns() const;
  [[nodiscard]] Findings findings() const;

 private:
  /// A way of making an output's sideband from the input's.
  struct Mapping {
    std::string name;                          // empty if the pin is unused
    std::uint32_t kept;                        // how many of the input's low bits are passed on
    std::uint32_t shift = 0;                   // how far those are shifted up
    std::optional<std::uint32_t> number = {};  // the bit at which a port's number starts
    bool of_output = false;
  };
  struct Band {
    std::string name;
    std::vector<BeatPins::Words> in, out;  // by port
    std::uint32_t marked;                  // how many low bits carry test data
    Codes codes;
    std::string out_pin;
    std::vector<Mapping> mappings;
  };

  [[nodiscard]] static std::uint32_t mark(const Job& job, std::size_t band, std::uint32_t index) {
    return static_cast<std::uint32_t>(models::mix((std::uint64_t{job.marks} << 32U) + (band << 24U) + index));
  }
  [[nodiscard]] static std::vector<Mapping> mappings_of(std::uint32_t in_width, std::uint32_t out_width,
                                                        Port inputs);
  [[nodiscard]] std::uint32_t sent(std::size_t band, const Job& job, std::uint32_t index) const;
  [[nodiscard]] std::uint32_t expected(std::size_t band, const Mapping& mapping, Port input, const Job& job,
                                       std::uint32_t index) const;

  std::vector<Band> bands_;  // `dest` last, since it may lie in another
  bool returns_strobe_;
  bool has_checked_ = false;
  std::string strobe_pin_;
  bool strobe_carried_ = true;
  bool strobe_unused_;
};

}  // namespace switchbench::testbench::stream
