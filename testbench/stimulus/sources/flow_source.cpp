#include "sources/flow_source.hpp"

#include <cmath>
#include <utility>

namespace switchbench::testbench {

FlowSource::FlowSource(const Traffic& traffic, std::shared_ptr<const Setup> setup, const SourceSetup& source)
    : traffic_(traffic),
      setup_(std::move(setup)),
      largest_(traffic.bytes.empty() ? traffic.longest_in_cells() : traffic.bytes.back().first),
      random_(source_stream(source.seed, Stream::flows, 0)),
      outputs_(traffic, source.seed),
      classes_(traffic.classes),
      inputs_(traffic.inputs.size()) {
  if (const Traffic& rest = setup_->background; !rest.inputs.empty()) {
    background_ = marked(
        (rest.arrivals == Arrivals::poisson ? make_modulated_source : make_bernoulli_source)(rest, source),
        rest, source.seed);
  }
  for (Input& input : inputs_)
    input.next_flow = setup_->sizes ? exponential(random_) / setup_->rate : HUGE_VAL;
}

std::uint32_t FlowSource::begin_job() {
  if (free_jobs_.empty()) {
    free_jobs_.push_back(static_cast<std::uint32_t>(jobs_.size()));
    jobs_.emplace_back();
  }
  const std::uint32_t job = free_jobs_.back();
  free_jobs_.pop_back();
  jobs_[job] = {static_cast<Ticks>(slot_ * traffic_.framing.slot), 0,
                setup_->traffic_class.value_or(static_cast<std::uint8_t>(classes_(random_))), false};
  return job;
}

void FlowSource::begin_flow(std::uint32_t job, Port input, Port output, std::uint64_t size) {
  inputs_[input].flows.push_back({size, job, output});
  ++sending_;
  ++jobs_[job].open;
}

void FlowSource::begin_all_to_all(std::uint32_t job, Port input) {
  const auto outputs = static_cast<Port>(traffic_.routing.front().size());
  std::vector<Port> turns;
  for (Port step = 1; step < outputs; ++step) {
    turns.push_back((input + step) % outputs);
    if (setup_->order == Order::random) std::swap(turns.back(), turns[random_.below(step)]);
  }
  for (const Port output : turns) begin_flow(job, input, output, traffic_.flow_size);
}

void FlowSource::begin_flows() {
  const auto inputs = static_cast<Port>(inputs_.size());
  for (Port input = 0; setup_->sizes && input < inputs; ++input) {
    for (double& next = inputs_[input].next_flow; next < static_cast<double>(slot_ + 1);
         next += exponential(random_) / setup_->rate) {
      const double size =
          std::ceil(setup_->scale * static_cast<double>(setup_->sizes->quantile(random_.uniform())));
      begin_flow(begin_job(), input, outputs_.output(input), static_cast<std::uint64_t>(size));
    }
  }
  if (traffic_.period == 0 || static_cast<std::uint64_t>(slot_) % traffic_.period != 0) return;
  const std::uint32_t job = begin_job();
  for (Port sender = 1; sender <= traffic_.senders; ++sender)
    begin_flow(job, sender % inputs, 0, traffic_.flow_size);
  for (Port input = 0; traffic_.arrivals == Arrivals::all_to_all && input < inputs; ++input)
    begin_all_to_all(job, input);
}

void FlowSource::send(Port port, std::vector<Arrival>& arrivals) {
  Input& input = inputs_[port];
  const analytic::services::Framing& framing = traffic_.framing;
  if (input.flows.empty() || input.free_at >= (slot_ + 1) * framing.slot) return;
  Flow flow = input.flows.front();
  input.flows.pop_front();
  const std::uint64_t size = std::min<std::uint64_t>(flow.left, largest_);
  const auto bytes = static_cast<std::uint16_t>(
      traffic_.bytes.empty() ? 0 : std::max<std::uint64_t>(size, framing.least_bytes));
  arrivals.push_back({0, traffic_.bytes.empty() ? static_cast<float>(size) : 1,
                      static_cast<std::uint16_t>(port), static_cast<std::uint16_t>(flow.output), 1,
                      flow.job + 1, bytes, jobs_[flow.job].traffic_class});
  input.free_at = std::max(input.free_at, slot_ * framing.slot) +
                  framing.port_time(bytes != 0 ? bytes : static_cast<std::uint32_t>(size));
  flow.left -= size;
  sending_ -= flow.left == 0 ? 1 : 0;
  if (flow.left == 0) return;  // its last packet takes its place in the count
  ++jobs_[flow.job].open;
  input.flows.push_back(flow);
}

void FlowSource::generate(std::vector<Arrival>& arrivals) {
  begin_flows();
  for (Port input = 0; sending_ != 0 && input < inputs_.size(); ++input) send(input, arrivals);
  if (background_) background_->generate(arrivals);
  ++slot_;
}

void FlowSource::end(const Fate& packet, bool lost) {
  if (packet.label == 0) return;
  Job& job = jobs_[packet.label - 1];
  job.lost = job.lost || lost;
  if (--job.open != 0) return;
  free_jobs_.push_back(packet.label - 1);
  if (on_completion) on_completion({job.start, packet.time, job.traffic_class, job.lost});
}

}  // namespace switchbench::testbench
