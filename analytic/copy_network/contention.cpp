#include "copy_network/contention.hpp"

#include <algorithm>

#include "copy_network/network.hpp"

namespace switchbench::analytic::copy_network {
namespace {

/// Mean copies made for a request, by the number of outputs still free.
std::vector<double> copies_by_room(const Network& network) {
  std::vector<double> copies(network.outputs + 1);
  double whole = 0;
  for (std::size_t room = 1; room <= network.outputs; ++room) {
    const auto size = static_cast<double>(room);
    if (room < network.fanout.size()) whole += size * network.fanout[room];
    copies[room] = whole + (network.split ? size * upper_tail(network.fanout, room) : 0);
  }
  return copies;
}

}  // namespace

Contention::Contention(const Network& network) {
  const std::size_t outputs = network.outputs;
  const Pmf fanout = without_negligible(network.fanout);
  const std::vector<double> copies_for = copies_by_room(network);
  Pmf sum{1.0};
  for (std::size_t ahead = 0; ahead < network.rates.size(); ++ahead) {
    passed.push_back(std::min(1.0, upper_tail(sum, outputs)));
    double made = 0;
    for (std::size_t k = 0; k < std::min(sum.size(), outputs); ++k) made += sum[k] * copies_for[outputs - k];
    copies.push_back(made);

    sum = without_negligible(convolve(sum, fanout, outputs + 1));
    double fits = 0;
    for (std::size_t k = 0; k < std::min(sum.size(), outputs + 1); ++k) fits += sum[k];
    const double exceeds = upper_tail(sum, outputs);
    blocked.push_back(exceeds / (fits + exceeds));
    served.push_back(fits / (fits + exceeds));
  }
}

void BusyCount::add_port(double busy_probability) {
  const double idle = 1 - busy_probability;
  pmf_.push_back(0);
  for (std::size_t n = pmf_.size() - 1; n > 0; --n) pmf_[n] = pmf_[n] * idle + pmf_[n - 1] * busy_probability;
  pmf_[0] *= idle;

  while (pmf_.back() < negligible) pmf_.pop_back();
  for (; pmf_.front() < negligible; ++least_) pmf_.erase(pmf_.begin());
}

double BusyCount::expect(const std::vector<double>& by_count) const {
  double sum = 0;
  double mass = 0;  // Dividing by it keeps a certain event at exactly 1.
  for (std::size_t n = 0; n < pmf_.size(); ++n) {
    sum += pmf_[n] * by_count[least_ + n];
    mass += pmf_[n];
  }
  return sum / mass;
}

}  // namespace switchbench::analytic::copy_network
