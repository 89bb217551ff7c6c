#include "common/predictions.hpp"
#include "common/validity.hpp"
#include "crossbar/theory.hpp"

namespace switchbench::testbench::crossbar {
namespace {

namespace solver = analytic::crossbar;

void add_saturation(Theory& theory, const Fabric& fabric, const Traffic& traffic,
                    const solver::SlottedSaturation& limit) {
  const char* model = limit.exact ? "exact" : "refined";
  const Trust trust =
      limit.exact ? Trust::exact() : calibrated("slotted, over 16 ports", is_square(fabric, 17, 128));
  theory.add("saturation", model, limit.throughput, trust);
  if (fabric.shape.buffer) return;
  if (traffic.arrivals == Arrivals::saturated) {
    add_for_all(theory, fabric, "throughput", model, limit.throughput, trust);
  } else if (fabric.shape.inputs > 1 &&
             traffic.mean_load() >= limit.throughput * (traffic.is_regular_at(0) ? 1 + 1e-9 : 1)) {
    mark_unstable(theory, limit.exact);
  }
}

void add_fifo_delay(Theory& theory, const Fabric& fabric, double load, double limit) {
  const solver::MeanDelay mean =
      solver::slotted_fifo_delay({fabric.shape.inputs, fabric.shape.outputs}, load,
                                 fabric.scheduler == "fcfs" ? solver::Order::fcfs : solver::Order::random);
  if (!usable(theory, "The slotted model", mean.status)) return;
  const Trust trust =
      calibrated_by_load("slotted " + fabric.scheduler, is_square(fabric, 4, 64), load / limit, {70, 80, 90});
  add_for_all(theory, fabric, "delay", "refined", mean.delay, trust);
  add_for_all(theory, fabric, "blocking", "refined", mean.blocking, trust);
}

}  // namespace

void predict_slotted(Theory& theory, const Fabric& fabric, const Traffic& traffic) {
  if (fabric.plain_fifo() && fabric.never_blocks()) {
    // Sources other than these two may make several cells in a slot.
    if (traffic.arrivals != Arrivals::bernoulli && traffic.arrivals != Arrivals::bursty) return;
    add_for_all(theory, fabric, "delay", "exact", 1, Trust::exact());
    add_for_all(theory, fabric, "blocking", "exact", 0, Trust::exact());
    return;
  }

  // A burst keeps its output, so its heads are not independent as the chains assume.
  const bool independent_heads = traffic.arrivals != Arrivals::bursty || is_bernoulli(traffic);
  if (!fabric.shape.routing.empty() || fabric.shape.speedup > 1 || !traffic.equal_loads()) return;
  const solver::SlottedSwitch size{fabric.shape.inputs, fabric.shape.outputs};
  if (fabric.scheduler == "pim" && fabric.iterations == 1 && !fabric.stalls && !fabric.shape.buffer) {
    add_saturation(theory, fabric, traffic, {solver::pim_saturation(size), true});
  } else if (fabric.plain_fifo() && independent_heads) {
    const solver::SlottedSaturation limit = solver::slotted_fifo_saturation(size);
    add_saturation(theory, fabric, traffic, limit);
    if (is_bernoulli(traffic) && !fabric.shape.buffer) {
      add_fifo_delay(theory, fabric, traffic.mean_load(), limit.throughput);
    }
  }
}

}  // namespace switchbench::testbench::crossbar
