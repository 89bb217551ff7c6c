#pragma once

#include <functional>
#include <string>

#include <switchbench/testbench/instruments.hpp>

namespace switchbench::testbench {

/// Adds a metric for each input, and one that pools their samples.
inline void add_input_metric(Instruments& instruments, const std::string& name, Statistic statistic,
                             Port inputs, const std::function<Sums(Port)>& totals_of) {
  instruments.metrics.push_back({name, {}, statistic, [inputs, totals_of] {
                                   Sums pooled;
                                   for (Port input = 0; input < inputs; ++input) {
                                     const Sums totals = totals_of(input);
                                     pooled.count += totals.count;
                                     pooled.sum += totals.sum;
                                   }
                                   return pooled;
                                 }});
  for (Port input = 0; input < inputs; ++input) {
    instruments.metrics.push_back({name, input, statistic, [input, totals_of] { return totals_of(input); }});
  }
}

}  // namespace switchbench::testbench
