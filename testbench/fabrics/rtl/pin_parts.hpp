#pragma once

#include <functional>
#include <stdexcept>

#include "rtl/pin_names.hpp"
#include "rtl/verilated_module.hpp"

namespace switchbench::testbench::stream::wiring {

/// Some bits of a pin, with what is left of its type.
struct Part {
  Slice slice;
  std::vector<PackedType::Range> ranges;
  const std::vector<PackedType::Field>* fields = nullptr;  ///< Null if there are none.
};
using Parts = std::vector<Part>;

/// The ports that share a signal.
struct Sharers {
  std::uint32_t count = 0;  ///< 0 if it belongs to no ports.
  std::string noun = "ports";
};

/// A signal does not have the shape, or the free bits, that were asked for.
struct Misfit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The bits that the signal's selector picks. A field is taken from every struct, and an index counts within
/// each port's part. Throws Misfit.
[[nodiscard]] Parts select(const std::vector<Pin>& pins, const Signal& signal, const Sharers& sharers = {});

/// One part for each sharer, all equally wide; and `width` wide, unless that is 0. Throws Misfit.
[[nodiscard]] Parts share_out(const Parts& parts, const std::string& name, const Sharers& sharers,
                              std::uint32_t width = 0);

/// The selector of a part's highest bits, such as `[31:30]`.
[[nodiscard]] std::string top_bits(const Part& part, std::uint32_t bits);

/// Names the largest fields and slices of a pin in which no bit is used. `used` counts those that are.
[[nodiscard]] Names unused_parts(const std::vector<Pin>& pins, std::size_t pin, std::uint32_t sharers,
                                 const std::function<std::uint32_t(const Slice&)>& used);

}  // namespace switchbench::testbench::stream::wiring
