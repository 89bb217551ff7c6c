#include "crossbar/theory.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/predictions.hpp"

namespace switchbench::testbench::crossbar {
namespace {

constexpr double rounding = 1e-9;

/// The routing matrix in the fewest rows that describe it, so that the solvers see its symmetry.
std::vector<std::vector<double>> routing_of(const Traffic& traffic) {
  const auto all_equal = [](const auto& values) {
    return std::all_of(values.begin(), values.end(), [&](const auto& value) { return value == values[0]; });
  };
  if (!all_equal(traffic.routing)) return traffic.routing;
  if (all_equal(traffic.routing[0])) return {};
  return {traffic.routing[0]};
}

/// Whatever the scheduler, no line carries more than its rate. It can be exactly full only if its arrivals
/// are deterministic, as those of one input or of evenly spaced inputs can be.
void check_lines(Theory& theory, const Fabric& fabric, const Traffic& traffic) {
  const bool clockwork = fabric.slotted || traffic.arrivals == Arrivals::constant ||
                         (traffic.lengths == Lengths::fixed && traffic.inputs[0].processes.empty());
  const auto check = [&](const char* side, std::size_t port, double share, bool regular) {
    if (theory.stability != Stability::stable) return;
    if (share < (regular ? 1 + rounding : 1 - rounding)) return;
    // Inputs that drop may shed enough to keep an output's queue finite, unless no cell ever waits there.
    const bool drops =
        fabric.shape.buffer && !(fabric.plain_fifo() && fabric.slotted && fabric.never_blocks());
    mark_unstable(theory, !drops);
    theory.notes.push_back(
        fmt::format("{} {} is offered {:.4g} times what it can carry{}.", side, port, share,
                    fabric.shape.buffer ? ", and fabric.buffer does not limit its queue" : ""));
  };
  std::vector<double> input_shares(fabric.shape.inputs);
  for (std::size_t output = 0; output < fabric.shape.outputs; ++output) {
    const double rate = fabric.slotted ? 1 : fabric.shape.output_rates[output];
    double share = 0;
    std::size_t feeders = 0;
    for (std::size_t input = 0; input < input_shares.size(); ++input) {
      const double part = traffic.inputs[input].load * traffic.routing[input][output] / rate;
      input_shares[input] += part;
      share += part;
      feeders += part > 0 ? 1 : 0;
    }
    check("Output", output, share,
          (clockwork && feeders == 1) || traffic.is_regular_at(static_cast<Port>(output)));
  }
  for (std::size_t input = 0; !fabric.shape.buffer && input < input_shares.size(); ++input)
    check("Input", input, input_shares[input], clockwork);
}

}  // namespace

Theory predict(Fabric fabric, const Traffic& traffic) {
  Theory theory;
  if (traffic.arrivals == Arrivals::trace) return theory;
  fabric.shape.routing = routing_of(traffic);
  if (traffic.has_load() && (!fabric.shape.buffer || fabric.shape.speedup > 1))
    check_lines(theory, fabric, traffic);
  (fabric.slotted ? predict_slotted : predict_unslotted)(theory, fabric, traffic);
  if (fabric.slotted && fabric.plain_fifo() && fabric.shape.speedup == 1 && is_on_off(traffic) &&
      theory.stability == Stability::stable && !has_close_delay(theory)) {
    add_refined(theory, traffic, analytic::bursts::fifo_crossbar(inputs_of(traffic), fabric.shape.buffer),
                fabric.shape.buffer.has_value());
  }
  return theory;
}

void add_for_all(Theory& theory, const Fabric& fabric, const std::string& metric, const std::string& model,
                 double value, const Trust& trust) {
  theory.add(metric, model, value, trust);
  for (Port input = 0; input < fabric.shape.inputs; ++input) theory.add(metric, model, value, trust, input);
}

void mark_unstable(Theory& theory, bool exactly) {
  theory.stability = std::max(theory.stability, exactly ? Stability::unstable : Stability::likely_unstable);
}

bool is_square(const Fabric& fabric, std::size_t least, std::size_t most) {
  const std::size_t ports = fabric.shape.inputs;
  return fabric.shape.outputs == ports && ports >= least && ports <= most;
}

}  // namespace switchbench::testbench::crossbar
