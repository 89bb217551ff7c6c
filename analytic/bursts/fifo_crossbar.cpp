#include <algorithm>

#include "bursts/input_queues.hpp"
#include "core/domain.hpp"
#include "crossbar/head_wait.hpp"

namespace switchbench::analytic::bursts {
namespace {

/// The heads at an output share it. `load` is all that it carries, and `own` this input's part.
HeadWait wait_at_output(double load, double own, double burst, double rivals) {
  const double spread =
      1 - 1 / (2 * burst);  // half the second moment of a burst's length, over its mean squared
  const double others = std::max(0.0, load - own);
  // The last term makes the wait a turn of every rival when equal inputs fill the output.
  const double room = 1 - others - (1 - spread) * own * load;
  const double mean = room > 0 ? std::min(spread * others / room, 2 * rivals) : 2 * rivals;
  // A long burst sees processor sharing, and a single cell an M/D/1 queue.
  const double busy = mean / (1 + mean);
  const double shared = 4 * (1 + mean) * (1 + mean) / (2 - busy) - 4 * (1 + mean) + 2 - 2 * mean * mean;
  const double single =
      crossbar::wait_pairs(2 * mean / (1 + 2 * mean), crossbar::Order::random) - mean * mean;
  // Few rivals cannot vary so much, least of all when they are all there.
  const double varies = rivals > 0 ? std::max(0.0, 1 - mean / rivals) : 0;
  const double pairs =
      burst * (burst - 1) * (2 * mean * mean + varies * shared) + burst * (mean * mean + varies * single);
  return {mean, pairs};
}

std::vector<HeadWait> contend(const std::vector<Group>& groups, const Vector& carried) {
  const std::size_t outputs = groups.front().input.routing.size();
  Vector loads(outputs);
  Vector feeders(outputs);
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const Vector& routing = groups[group].input.routing;
    if (routing.size() != outputs) reject("every input's routing must have the same outputs");
    for (std::size_t output = 0; output < outputs; ++output) {
      loads[output] += groups[group].count * carried[group] * routing[output];
      feeders[output] += routing[output] > 0 ? groups[group].count : 0;
    }
  }
  std::vector<HeadWait> waits(groups.size());
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const Input& input = groups[group].input;
    for (std::size_t output = 0; output < outputs; ++output) {
      const double share = input.routing[output];
      if (share == 0) continue;
      const HeadWait wait =
          wait_at_output(loads[output], carried[group] * share, input.burst, feeders[output] - 1);
      waits[group].mean += share * wait.mean;
      waits[group].pairs += share * wait.pairs;
    }
  }
  return waits;
}

}  // namespace

Figures fifo_crossbar(const std::vector<Input>& inputs, std::optional<std::size_t> buffer) {
  return input_queues(inputs, buffer, contend);
}

}  // namespace switchbench::analytic::bursts
