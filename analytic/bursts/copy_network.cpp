#include <algorithm>
#include <cmath>

#include "bursts/input_queues.hpp"
#include "core/domain.hpp"
#include "core/pmf.hpp"

namespace switchbench::analytic::bursts {
namespace {

/// The mean packets that a slot completes, by the number of busy inputs. A head that the last slot left is no
/// ordinary one: it is more likely large or, with splitting, what remains of a large one.
Vector completions(const copy_network::Network& network, std::size_t inputs) {
  const Pmf& fanout = network.fanout;
  Pmf left(fanout.size());
  for (std::size_t copies = 1; copies < fanout.size(); ++copies)
    left[copies] =
        (network.split ? upper_tail(fanout, copies - 1) : fanout[copies] * static_cast<double>(copies)) /
        mean(fanout);
  const std::size_t cap = network.outputs + 1;
  Pmf fresh = {1};
  double after_fresh = 0;
  double after_left = 0;
  Vector completed = {0};
  for (std::size_t busy = 1; busy <= inputs; ++busy) {
    fresh = convolve(fresh, fanout, cap);
    const double overflows = upper_tail(fresh, network.outputs);
    after_fresh += 1 - overflows;
    after_left += 1 - upper_tail(left, network.outputs);
    left = convolve(left, fanout, cap);
    completed.push_back(after_fresh + overflows * (after_left - after_fresh));
  }
  return completed;
}

/// The number of busy inputs, as a birth-and-death chain in which an idle input wakes at exp(`log_rate`).
Pmf busy_inputs(const Vector& completed, double log_rate) {
  Pmf busy(completed.size());
  for (std::size_t count = 1; count < busy.size(); ++count)
    busy[count] =
        busy[count - 1] + log_rate + std::log(static_cast<double>(busy.size() - count) / completed[count]);
  const double peak = *std::max_element(busy.begin(), busy.end());
  double total = 0;
  for (double& weight : busy) total += weight = std::exp(weight - peak);
  for (double& weight : busy) weight /= total;
  return busy;
}

}  // namespace

Figures copy_network(const copy_network::Network& network, const std::vector<Input>& inputs,
                     std::optional<std::size_t> buffer) {
  require_at_least_one("the outputs", network.outputs);
  if (network.fanout.size() < 2 || network.fanout.size() > network.outputs + 1)
    reject("a fan-out is 1 to the outputs");
  const auto sends = [](const Input& input) { return input.rate > 0; };
  const auto senders = static_cast<std::size_t>(std::count_if(inputs.begin(), inputs.end(), sends));
  const Vector completed = completions(network, senders);

  return input_queues(inputs, buffer, [&](const std::vector<Group>& groups, const Vector& carried) {
    double total = 0;
    for (std::size_t group = 0; group < groups.size(); ++group) total += groups[group].count * carried[group];
    double low = -40;
    double high = 40;
    for (int step = 0; step < 50; ++step) {
      const double middle = (low + high) / 2;
      (dot(busy_inputs(completed, middle), completed) < total ? low : high) = middle;
    }
    const Pmf busy = busy_inputs(completed, low);
    const double sent = dot(busy, completed);
    // Beyond saturation the wait goes on rising, so that the rates that are carried have one solution.
    const double wait = std::max(0.0, mean(busy) / sent - 1) * std::max(1.0, total / sent);
    double squares = 0;
    for (std::size_t count = 1; count < busy.size(); ++count)
      squares += busy[count] * completed[count] / sent *
                 std::pow(static_cast<double>(count) / completed[count] - 1, 2);

    std::vector<HeadWait> waits;
    for (const Group& group : groups) {
      const double burst = group.input.burst;
      waits.push_back(
          {wait, burst * (burst - 1) * (wait * wait + squares) + burst * wait * std::max(0.0, wait - 1)});
    }
    return waits;
  });
}

}  // namespace switchbench::analytic::bursts
