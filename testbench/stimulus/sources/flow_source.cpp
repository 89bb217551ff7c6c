#include "sources/flow_source.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace switchbench::testbench {
namespace {

std::uint32_t largest_packet(const Traffic& traffic) {
  return traffic.bytes.empty() ? traffic.longest_in_cells() : traffic.bytes.back().first;
}

}  // namespace

double FlowSource::Setup::flow_rate(const Traffic& traffic) const {
  double lines = 0;
  for (Port input = 0; input < traffic.inputs.size(); ++input) lines += traffic.framing.speed(input);
  return rate * lines;
}

double FlowSource::Setup::packet_rate(const Traffic& traffic) const {
  const auto packets_of = [&](double size) { return std::ceil(std::ceil(size) / largest_packet(traffic)); };
  double packets = 0;
  if (sizes) {
    for (const auto& [size, share] : sizes->shares(1024))
      packets += share * packets_of(scale * static_cast<double>(size));
    packets *= flow_rate(traffic);
  } else {
    for (const InputTraffic& input : background.inputs) packets += input.packet_rate;
  }
  if (traffic.period == 0) return packets;
  const std::size_t pairs = traffic.arrivals == Arrivals::incast
                                ? traffic.senders
                                : traffic.inputs.size() * (traffic.routing.front().size() - 1);
  return packets + packets_of(static_cast<double>(traffic.flow_size) / flows_per_sender) * flows_per_sender *
                       static_cast<double>(pairs) / static_cast<double>(traffic.period);
}

FlowSource::FlowSource(const Traffic& traffic, std::shared_ptr<const Setup> setup, const SourceSetup& source)
    : traffic_(std::make_shared<const Traffic>(traffic)),
      setup_(std::move(setup)),
      largest_(largest_packet(traffic)),
      random_(source_stream(source.seed, Stream::flows, 0)),
      outputs_(traffic.background_flows ? setup_->background : traffic, source.seed),
      classes_(traffic.classes),
      inputs_(traffic.inputs.size()) {
  if (const Traffic& rest = setup_->background; !rest.inputs.empty() && !setup_->sizes) {
    background_ = marked(
        (rest.arrivals == Arrivals::poisson ? make_modulated_source : make_bernoulli_source)(rest, source),
        rest, source.seed);
  }
  for (Port input = 0; input < inputs_.size(); ++input)
    inputs_[input].next_flow = setup_->sizes ? draw_gap(input) : HUGE_VAL;
}

Range<std::uint64_t> FlowSource::flow_sizes() const {
  Range<std::uint64_t> range{UINT64_MAX, 1};
  const auto include = [&](std::uint64_t size) {
    range = {std::min(range.least, size), std::max(range.most, size)};
  };
  if (traffic_->period != 0) include(traffic_->flow_size / setup_->flows_per_sender);
  for (const Listed& flow : setup_->listed) include(flow.size);
  if (!setup_->sizes) return range;
  for (const double size :
       {static_cast<double>(setup_->sizes->quantile(0)), std::ceil(setup_->sizes->largest())})
    include(static_cast<std::uint64_t>(std::ceil(setup_->scale * size)));
  return range;
}

double FlowSource::draw_gap(Port input) {
  return exponential(random_) / (setup_->rate * traffic_->framing.speed(input));
}

FlowSource::Completion FlowSource::opening(std::optional<std::uint8_t> traffic_class) {
  return {static_cast<Ticks>(slot_ * traffic_->framing.slot), 0,
          traffic_class.value_or(static_cast<std::uint8_t>(classes_(random_))), false};
}

void FlowSource::begin_flow(const Flow& flow) {
  inputs_[flow.input].flows.push_back(flows_.add(flow));
  ++sending_;
}

void FlowSource::begin_flow(std::uint32_t job, Port input, Port output, std::uint64_t size) {
  begin_flow({jobs_.items[job].whole, size, input, output, job});
  ++jobs_.items[job].open;
}

void FlowSource::begin_random_flow(Port input) {
  const auto size = static_cast<std::uint64_t>(
      std::ceil(setup_->scale * static_cast<double>(setup_->sizes->quantile(random_.uniform()))));
  const Port output = outputs_.output(input);
  if (traffic_->background_flows)
    return begin_flow({opening(setup_->background_class), size, input, output, {}});
  begin_flow(jobs_.add({opening(setup_->traffic_class)}), input, output, size);
}

void FlowSource::begin_all_to_all(std::uint32_t job, Port input) {
  const auto outputs = static_cast<Port>(traffic_->routing.front().size());
  std::vector<Port> turns;
  for (Port step = 1; step < outputs; ++step) {
    turns.push_back((input + step) % outputs);
    if (setup_->order == Order::random) std::swap(turns.back(), turns[random_.below(step)]);
  }
  for (const Port output : turns) begin_flow(job, input, output, traffic_->flow_size);
}

void FlowSource::begin_flows() {
  const auto inputs = static_cast<Port>(inputs_.size());
  for (Port input = 0; setup_->sizes && input < inputs; ++input) {
    for (double& next = inputs_[input].next_flow; next < static_cast<double>(slot_ + 1);
         next += draw_gap(input))
      begin_random_flow(input);
  }
  for (; next_listed_ < setup_->listed.size() && setup_->listed[next_listed_].slot <= slot_; ++next_listed_) {
    const Listed& flow = setup_->listed[next_listed_];
    begin_flow(jobs_.add({opening(flow.traffic_class ? flow.traffic_class : setup_->traffic_class)}),
               flow.input, flow.output, flow.size);
  }
  if (traffic_->period == 0 || static_cast<std::uint64_t>(slot_) % traffic_->period != 0) return;
  const std::uint32_t job = jobs_.add({opening(setup_->traffic_class)});
  for (Port sender = 1; sender <= traffic_->senders; ++sender) {
    for (std::uint32_t flow = 0; flow < setup_->flows_per_sender; ++flow)
      begin_flow(job, sender % inputs, 0, traffic_->flow_size / setup_->flows_per_sender);
  }
  for (Port input = 0; traffic_->arrivals == Arrivals::all_to_all && input < inputs; ++input)
    begin_all_to_all(job, input);
}

void FlowSource::send(Port port, std::vector<Arrival>& arrivals) {
  Input& input = inputs_[port];
  const analytic::services::Framing& framing = traffic_->framing;
  const std::uint32_t place = input.flows.front();
  Flow& flow = flows_.items[place];
  input.flows.pop_front();
  const std::uint64_t size = std::min<std::uint64_t>(flow.unsent, largest_);
  const auto bytes = static_cast<std::uint16_t>(
      traffic_->bytes.empty() ? 0 : std::max<std::uint64_t>(size, framing.least_bytes));
  arrivals.push_back({0, traffic_->bytes.empty() ? static_cast<float>(size) : 1,
                      static_cast<std::uint16_t>(port), static_cast<std::uint16_t>(flow.output), 1, place + 1,
                      bytes, flow.whole.traffic_class});
  input.free_at = std::max(input.free_at, slot_ * framing.slot) +
                  framing.line_ticks(bytes != 0 ? bytes : static_cast<std::uint32_t>(size), port);
  flow.unsent -= size;
  ++flow.under_way;
  if (flow.unsent == 0) {
    --sending_;
  } else {
    input.flows.push_back(place);
  }
}

void FlowSource::generate(std::vector<Arrival>& arrivals) {
  begin_flows();
  const std::int64_t end = (slot_ + 1) * traffic_->framing.slot;
  for (Port input = 0; sending_ != 0 && input < inputs_.size(); ++input) {
    while (!inputs_[input].flows.empty() && inputs_[input].free_at < end) send(input, arrivals);
  }
  if (background_) background_->generate(arrivals);
  ++slot_;
}

Slots FlowSource::skip_idle() {
  if (sending_ != 0 || next_listed_ == setup_->listed.size()) return Slots(0);
  const std::int64_t idle = setup_->listed[next_listed_].slot - slot_;
  slot_ += idle;
  return Slots(static_cast<std::uint64_t>(idle));
}

// The last packet's time on its line is a part of the load that was offered.
bool FlowSource::exhausted() const {
  const auto is_idle = [this](const Input& input) { return input.free_at <= slot_ * traffic_->framing.slot; };
  return traffic_->listed_flows && sending_ == 0 && next_listed_ == setup_->listed.size() &&
         std::all_of(inputs_.begin(), inputs_.end(), is_idle);
}

void FlowSource::end(const Fate& packet, bool lost) {
  if (packet.label == 0) return;
  Flow& flow = flows_.items[packet.label - 1];
  flow.whole.lost = flow.whole.lost || lost;
  if (--flow.under_way != 0 || flow.unsent != 0) return;
  flows_.free.push_back(packet.label - 1);
  flow.whole.end = packet.time;
  if (on_flow_end) on_flow_end({flow.whole, flow.size, flow.input, flow.output});
  if (!flow.job) return;
  Job& job = jobs_.items[*flow.job];
  job.whole.lost = job.whole.lost || flow.whole.lost;
  if (--job.open != 0) return;
  jobs_.free.push_back(*flow.job);
  job.whole.end = packet.time;
  if (on_completion) on_completion(job.whole);
}

/// A FlowSource for splitting. A background of single packets is memoryless, so all copies of the source
/// share it.
class BranchingFlows final : public Branching<BranchingFlows> {
 public:
  BranchingFlows(const Traffic& traffic, std::shared_ptr<const FlowSource::Setup> setup, std::uint64_t seed)
      : source_(traffic, std::move(setup), {seed}),
        beside_(traffic.routing.front().size()),
        sums_(beside_.size()),
        longest_(beside_.size()) {
    const Traffic& others = traffic.period == 0 ? traffic : source_.setup_->background;
    if (!others.inputs.empty()) beside_ = others.output_loads();
    const auto largest = static_cast<double>(source_.largest_);
    slots_a_unit_ = std::max<double>(traffic.framing.line_time(source_.largest_),
                                     traffic.framing.cells(source_.largest_)) /
                    largest;
  }

  // Completion times are not measured here, so a packet is treated as delivered as soon as it is made.
  void generate(std::vector<Arrival>& arrivals) override {
    const std::size_t first = arrivals.size();
    source_.generate(arrivals);
    for (std::size_t index = first; index < arrivals.size(); ++index)
      source_.end({0, 0, arrivals[index].label}, false);
  }

  void reseed(std::uint64_t salt) override {
    source_.random_.reseed(salt);
    source_.outputs_.reseed(salt);
    if (!source_.setup_->sizes) return;
    for (Port input = 0; input < source_.inputs_.size(); ++input)
      source_.inputs_[input].next_flow = static_cast<double>(source_.slot_) + source_.draw_gap(input);
  }

  /// Gives each input its longest flow's share of what that flow's output will accumulate until the last flow
  /// there ends.
  void look_ahead(std::vector<models::Outlook::Input>& inputs) const override {
    std::fill(sums_.begin(), sums_.end(), 0);
    std::fill(longest_.begin(), longest_.end(), 0);
    for (Port port = 0; port < inputs.size(); ++port) {
      models::Outlook::Input& input = inputs[port] = {};
      for (const std::uint32_t place : source_.inputs_[port].flows) {
        const FlowSource::Flow& flow = source_.flows_.items[place];
        const double slots = static_cast<double>(flow.unsent) * slots_a_unit_;
        if (slots > input.burst) input = {0, slots, flow.output};
      }
      sums_[input.output] += input.burst;
      longest_[input.output] = std::max(longest_[input.output], input.burst);
    }
    for (models::Outlook::Input& input : inputs) {
      const Port output = input.output;
      if (input.burst > 0)
        input.packets = input.burst *= 1 - (1 - beside_[output]) * longest_[output] / sums_[output];
    }
  }

 private:
  FlowSource source_;
  std::vector<double> beside_;  // by output, the load that comes beside the running flows
  double slots_a_unit_;         // of a flow's size
  mutable std::vector<double> sums_;
  mutable std::vector<double> longest_;
};

std::unique_ptr<BranchingSource> branching_flows(const Traffic& traffic,
                                                 std::shared_ptr<const FlowSource::Setup> setup,
                                                 std::uint64_t seed) {
  return std::make_unique<BranchingFlows>(traffic, std::move(setup), seed);
}

}  // namespace switchbench::testbench
