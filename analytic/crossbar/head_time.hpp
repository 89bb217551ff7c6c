#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "crossbar/layout.hpp"
#include "single_server/staged_queue.hpp"

namespace switchbench::analytic::crossbar {

/// The time from reaching the head of an input queue until having crossed.
struct HeadMoments {
  Moments blocking;
  Moments total;
  double total_third = 0.0;
};

/// Adds one part of a mixture.
inline void add_share(Moments& mixture, double share, const Moments& part) {
  mixture.mean += share * part.mean;
  mixture.second += share * part.second;
}

/// For a head that finds k others at its output with chance `found[k]`.
[[nodiscard]] HeadMoments head_moments(const Pmf& found, std::size_t links, double rate);

/// Manjunath and Sikdar's Eq. 2 to 7 and 12 to 14: the heads that want an output form an M/M/m/M queue that
/// carries the output's flow. Outputs of the same rate and flow are one kind, solved once.
class HeadTimes {
 public:
  /// Given the packets a slot from each input.
  [[nodiscard]] static HeadTimes carrying(const Layout& layout, const Vector& input_flows);

  /// Given the mean number of heads at each output, which still tells queues apart when they never empty.
  [[nodiscard]] static HeadTimes holding(const Layout& layout, const Vector& heads);

  /// The mean number of heads at each output that these flows and these head times imply, by Little's law.
  [[nodiscard]] Vector heads_for(const Vector& input_flows) const;

  /// The chance of each kind of output. Inputs with equal mixes have the same head time.
  [[nodiscard]] Vector mix(std::size_t input) const;

  [[nodiscard]] HeadMoments moments(const Vector& mix) const;

  /// The whole distribution; empty if the line rates are so far apart that it needs too many stages.
  [[nodiscard]] std::optional<single_server::Stages> stages(const Vector& mix) const;

 private:
  /// `means[j]` is the mean of min(heads at output j, cap).
  HeadTimes(const Layout& layout, const Vector& means, std::size_t cap);

  struct Kind {
    double rate;
    Pmf ahead;  ///< Departures that a new head waits for, each at links * rate.
    HeadMoments moments;
  };

  const Layout& layout_;
  std::vector<Kind> kinds_;
  std::vector<std::size_t> kind_of_output_;
};

}  // namespace switchbench::analytic::crossbar
