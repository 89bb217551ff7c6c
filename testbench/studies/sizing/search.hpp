#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

/// A value of `fabric.buffer`, or of `node.buffer`.
using Size = std::int64_t;

/// The least of `sizes` that `suffices`, given that every larger one does too. Strides away from `guess`
/// until the answer is enclosed, then bisects until at most `tolerance` times the answer, or one size,
/// remains.
inline std::optional<Size> least_size(const std::function<bool(Size)>& suffices, Range<Size> sizes,
                                      Size guess, double tolerance = 0) {
  Size short_of = sizes.least - 1;
  Size enough = sizes.most + 1;
  Size probe = std::clamp(guess, sizes.least, sizes.most);
  for (Size stride = std::max<Size>(probe / 32, 1);; stride *= 2) {
    (suffices(probe) ? enough : short_of) = probe;
    if (short_of == sizes.most) return std::nullopt;
    const bool found = enough <= sizes.most;
    if (found &&
        enough - short_of <= std::max<Size>(static_cast<Size>(tolerance * static_cast<double>(enough)), 1))
      return enough;
    if (!found) {
      probe = std::min(short_of + stride, sizes.most);
    } else if (short_of < sizes.least) {
      probe = std::max(enough - stride, sizes.least);
    } else {
      probe = (short_of + enough) / 2;
    }
  }
}

}  // namespace switchbench::testbench
