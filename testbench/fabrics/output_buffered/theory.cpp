#include "output_buffered/theory.hpp"

#include "common/predictions.hpp"

namespace switchbench::testbench::output_buffered {
namespace {

template <class Figure>
double mean_over_outputs(const OutputQueues& queues, Figure figure) {
  double total = 0;
  for (const OutputGroup& group : queues.groups) total += group.outputs * figure(group.result);
  return total / queues.outputs;
}

/// Nada and Rakha's Eq. 37 and 54 for several channels, where all outputs are alike.
void add_paper_distributions(Theory& theory, const OutputQueues& queues) {
  if (queues.groups.size() != 1) return;
  const analytic::output_buffered::Port& port = queues.groups.front().port;
  const analytic::output_buffered::PaperResult paper = solve_paper(port);
  if (!usable(theory, "The paper's model of unfinished work", paper.status)) return;
  const Trust trust = Trust::unjudged("the paper's form holds for one channel only");
  theory.add("unfinished_work", "paper", paper.unfinished_work.mean(), trust);
  theory.add("delay_variance", "paper", paper.waiting_time.variance(), trust);
  theory.add("delay_p99", "paper", static_cast<double>(paper.waiting_time.quantile(0.99)), trust);
}

/// Lists the exact figures so far under `paper` too.
void credit_paper(Theory& theory) {
  for (const Prediction& exact : std::vector(theory.predictions)) {
    if (exact.metric == "saturation") continue;
    theory.add(exact.metric, "paper", exact.value, exact.trust);
  }
}

}  // namespace

Theory predict(const Service& service, std::optional<std::uint32_t> threshold, const Traffic& traffic) {
  Theory theory;
  check_capacity(theory, traffic, service);
  if (!service.buffer) add_saturation(theory, traffic, service);
  const bool stalls = service.buffer && service.lossless;
  if (theory.stability != Stability::stable || stalls) return theory;
  const std::optional<OutputQueues> queues = solve_outputs(theory, traffic, service);
  if (!queues) return theory;

  queues->add(theory, "delay", queues->mean_delay);
  queues->add(theory, "occupancy", queues->packets / queues->outputs);
  if (threshold && queues->has_occupancies) {
    const auto tail = [&](const auto& result) { return result.occupancy.tail(*threshold); };
    queues->add(theory, "overflow", mean_over_outputs(*queues, tail));
  }
  if (!queues->delay) {
    if (service.buffer) add_loss(theory, traffic, *queues);
    return theory;
  }
  // Eq. 8 and Little's law hold for any number of channels; the rest of the paper does not.
  if (!service.buffer && service.channels > 1) credit_paper(theory);
  add_delay_spread(theory, *queues);
  const auto work = [](const auto& result) { return result.unfinished_work.mean(); };
  theory.add("unfinished_work", "exact", mean_over_outputs(*queues, work), Trust::exact());

  if (service.buffer) {
    add_loss(theory, traffic, *queues);
  } else if (service.channels == 1) {
    credit_paper(theory);
  } else {
    add_paper_distributions(theory, *queues);
  }
  return theory;
}

}  // namespace switchbench::testbench::output_buffered
