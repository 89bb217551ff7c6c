#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <switchbench/analytic/crosspoint.hpp>

#include "crosspoint/other_buffers.hpp"

namespace switchbench::analytic::crosspoint {

/// The three-dimensional chain of one buffer: its cells, its source's state, and how many other buffers of
/// its output are occupied. Holds an estimate of the stationary distribution, which `sweep` improves.
class TaggedBuffer {
 public:
  /// Needs two ports or more and a load above 0.
  explicit TaggedBuffer(const Switch& fabric);

  /// Lets the other buffers behave as this one does in the estimate, and carries the estimate through one
  /// pause and one run of this buffer's arrivals.
  void sweep();

  /// The estimate as the square roots of its probabilities. Any mixture of these is an estimate again,
  /// and small probabilities weigh more in it.
  [[nodiscard]] Vector amplitudes() const;
  void set_amplitudes(const Vector& amplitudes);

  /// The probability that the output has a cell to send.
  [[nodiscard]] double busy() const;
  [[nodiscard]] double loss() const;
  [[nodiscard]] double mean_cells() const;

 private:
  /// The source has no cell, a cell for another output, or a cell for this one.
  enum Source : std::size_t { off, elsewhere, here, sources };
  /// The probabilities of one number of cells, by the source's state and the other occupied buffers.
  using Slice = std::array<Vector, sources>;

  /// By the other occupied buffers: the mass of `slice` whose source goes to `next`.
  [[nodiscard]] Vector moving_to(Source next, const Slice& slice) const;
  [[nodiscard]] OtherBuffers as_others() const;
  [[nodiscard]] Visits pause_visits(const BandMatrix& unserved, bool occupied) const;
  [[nodiscard]] Visits run_visits(const Moves& moves, bool full) const;
  void sweep_pause(const Moves& moves);
  void sweep_run(const Moves& moves);
  void normalise();

  Switch fabric_;
  std::array<std::array<double, sources>, sources> source_{};  // Eq. 3
  std::vector<Slice> levels_;
};

}  // namespace switchbench::analytic::crosspoint
