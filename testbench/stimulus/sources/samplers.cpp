#include "sources/samplers.hpp"

#include <algorithm>
#include <numeric>

namespace switchbench::testbench {

DiscreteSampler::DiscreteSampler(const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  // A column that rounding leaves unpaired falls back on the likeliest index, never on an impossible one.
  const auto likeliest =
      static_cast<std::uint32_t>(std::max_element(weights.begin(), weights.end()) - weights.begin());
  if (std::count_if(weights.begin(), weights.end(), [](double weight) { return weight > 0; }) == 1) {
    columns_ = {{0, likeliest}};
    return;
  }
  columns_.resize(weights.size());
  size_ = static_cast<double>(weights.size());
  std::vector<std::uint32_t> short_columns;
  std::vector<std::uint32_t> tall_columns;
  for (std::uint32_t index = 0; index < weights.size(); ++index) {
    columns_[index] = {weights[index] * size_ / total, likeliest};
    (columns_[index].keep < 1 ? short_columns : tall_columns).push_back(index);
  }
  while (!short_columns.empty() && !tall_columns.empty()) {
    Column& low = columns_[short_columns.back()];
    short_columns.pop_back();
    low.alias = tall_columns.back();
    Column& high = columns_[low.alias];
    high.keep -= 1 - low.keep;
    if (high.keep >= 1) continue;
    tall_columns.pop_back();
    short_columns.push_back(low.alias);
  }
}

}  // namespace switchbench::testbench
