#pragma once

#include <switchbench/analytic/bursts.hpp>

#include "core/domain.hpp"

namespace switchbench::analytic::bursts {

/// An input's chain. A burst goes on with the chance `goes_on`; otherwise, or from idle, one `starts`.
struct OnOff {
  OnOff(double rate, double burst) : goes_on(1 - 1 / burst), starts(rate / (burst * (1 - rate) + rate)) {
    require_probability("a bursty source's rate", rate);
    if (!(burst >= 1)) reject("a mean burst must be at least 1, not ", burst);
  }

  double goes_on;
  double starts;
};

/// What a feed's state says of its future: the cells that an input will send to the output beyond its mean.
struct Excess {
  explicit Excess(const Feed& feed) {
    const OnOff chain(feed.rate, feed.burst);
    const double memory = chain.goes_on * (1 - chain.starts);
    const double of_activity = feed.share * memory / (1 - memory);
    idle = -feed.rate * of_activity;
    elsewhere = idle + of_activity - feed.share * (feed.burst - 1);
    here = elsewhere + feed.burst - 1;
  }

  double idle;
  double elsewhere;
  double here;
};

/// The sum of an output's feeds.
struct Moments {
  explicit Moments(const std::vector<Feed>& feeds) {
    for (const Feed& feed : feeds) {
      require_probability("an output's share", feed.share);
      const double each = feed.rate * feed.share;
      const double all = static_cast<double>(feed.inputs) * each;
      load += all;
      variance += all * (1 - each);
      covariances += all * Excess(feed).here;
    }
  }

  double load = 0;
  double variance = 0;     ///< Of a slot's arrivals.
  double covariances = 0;  ///< Between those and every later slot's.
};

}  // namespace switchbench::analytic::bursts
