#include "splitting/branching_model.hpp"

#include <numeric>

#include <switchbench/models/random.hpp>

namespace switchbench::testbench {

std::string BranchingModel::obstacle(const Plan& plan) {
  if (plan.traffic.own_source) return "a source of your own has no state to branch from";
  if (plan.traffic.is_replay()) return "a trace has only one future";
  if (plan.traffic.arrivals == Arrivals::saturated) return "saturated sources make no loss rare";
  if (plan.flows && !plan.flows->is_random(plan.traffic))
    return "its traffic is not random: without a traffic.load, every period brings the same packets";
  if (plan.traffic.has_even_inputs()) return "evenly spaced packets have no rare bursts to branch from";
  if (plan.contract.has_links) return "the state of a network, or of virtual channels, cannot be saved";
  if (plan.contract.beats) return "the state of RTL cannot be copied";
  if (plan.scenario.peek_word("fabric.arbiter_policy") == "own")
    return "the state of RTL cannot be copied, and an arbiter with a policy of its own has no model to stand "
           "in for it";
  Instruments instruments;
  const BuiltFabric fabric = build_fabric(plan, instruments);
  const models::blocks::OccupancyMeter* meter = fabric->occupancy_meter();
  if (plan.lossless() && (meter == nullptr || !meter->has_threshold()))
    return "it has nothing rare to measure; set fabric.buffer for a loss, or measure.overflow_above";
  return models::FabricStepper::obstacle(*fabric);
}

BranchingModel::BranchingModel(const Plan& plan, const RareStates& rare, std::uint64_t salt)
    : fabric_(build_fabric(plan, instruments_)),
      source_(plan.flows ? branching_flows(plan.traffic, plan.flows, models::mix(plan.config.seed) ^ salt)
                         : branching_source(plan.traffic, models::mix(plan.config.seed) ^ salt, rare)),
      marker_(plan.traffic, models::mix(plan.config.seed) ^ salt),
      traffic_(plan.traffic),
      has_rare_states_(!rare.groups().empty()),
      crowds_(plan.traffic.arrivals != Arrivals::bernoulli && plan.traffic.arrivals != Arrivals::bursty &&
              !plan.flows),
      output_means_(plan.config.outputs),
      empty_outlook_{std::vector<models::Outlook::Input>(plan.config.inputs),
                     std::vector<double>(plan.config.outputs)},
      outlook_(empty_outlook_) {
  driver_ = std::make_unique<Driver>("driver", *source_, Driver::Setup{plan.config.inputs, fabric_->clock()});
  sinks_ = std::make_unique<Sinks>("sinks", Sinks::Setup{plan.sink_ready, fabric_->clock()});
  driver_->stop();
  driver_->out.bind(fabric_->in);
  fabric_->out.bind(sinks_->in);
  sc_core::sc_start(fabric_->clock().period);

  std::optional<models::ReceiverPace> receivers;
  if (plan.has_slow_sinks())
    receivers.emplace(plan.sink_ready, plan.contract.copies_per_slot, 0, plan.config.lines, fabric_->clock());
  stepper_ =
      std::make_unique<models::FabricStepper>(*fabric_->nodes()[0], fabric_.links, std::move(receivers));
  stepper_->save();
  stepper_->branch(salt);
  meter_ = fabric_->occupancy_meter();
  if (meter_ != nullptr && !meter_->has_threshold()) meter_ = nullptr;

  const std::vector<double> rates = traffic_.packet_rates();
  const double packets = std::accumulate(rates.begin(), rates.end(), 0.0);
  const std::vector<double> loads = traffic_.output_loads();
  for (Port output = 0; output < loads.size(); ++output)
    output_shares_.push_back(packets > 0 ? loads[output] * traffic_.framing.speed(output) / packets : 0);
  double rests = 0;
  for (const InputTraffic& input : traffic_.inputs) rests += input.packet_rate * (input.burst - 1);
  for (Port output = 0; output < plan.config.outputs; ++output)
    output_means_[output] = rests * output_shares_[output];
  double chance = 1;
  for (std::size_t copy = 0; chance > 0.01; chance -= traffic_.fanout[++copy])
    copy_chances_.push_back(chance);
}

BranchingModel::Step BranchingModel::step() {
  const Ticks length = fabric_->clock().ticks(Slots(1));
  const Ticks start = length * slot_.count();
  arrivals_.clear();
  source_->generate(arrivals_);
  for (Arrival& arrival : arrivals_) {
    PacketTag& tag = stepper_->offer(arrival.input, arrival.output, arrival.fanout, start);
    if (traffic_.lengths == Lengths::beats) tag.cells = static_cast<std::uint16_t>(arrival.length);
    if (traffic_.classes.size() == 1 && traffic_.bytes.empty()) continue;
    if (!traffic_.has_flows()) marker_.mark(arrival);
    tag.traffic_class = arrival.traffic_class;
    tag.bytes = arrival.bytes;
  }
  const Ticks before = meter_ != nullptr ? meter_->overflow_ticks(start) : 0;
  const std::vector<Port>& losers = stepper_->decide(slot_);
  slot_ = slot_ + Slots(1);
  const Ticks overflow = meter_ != nullptr ? meter_->overflow_ticks(start + length) - before : 0;
  return {losers, overflow == 0
                      ? 0
                      : static_cast<double>(overflow) / static_cast<double>(length * meter_->buffers())};
}

std::pair<double, double> BranchingModel::pressures() {
  const double alone = stepper_->pressure(empty_outlook_);
  if (traffic_.arrivals == Arrivals::bernoulli) return {alone, alone};
  look_ahead();
  return {stepper_->pressure(outlook_), alone};
}

void BranchingModel::look_ahead() {
  source_->look_ahead(outlook_.inputs);
  std::vector<double>& outputs = outlook_.outputs;
  if (crowds_) {
    auto packets = static_cast<double>(stepper_->waiting_copies());
    const double each = packets / static_cast<double>(outlook_.inputs.size());
    for (models::Outlook::Input& input : outlook_.inputs)
      packets += std::exchange(input.packets, input.packets + each);
    for (Port output = 0; output < outputs.size(); ++output)
      outputs[output] = packets * output_shares_[output];
    return;
  }
  for (Port output = 0; output < outputs.size(); ++output) outputs[output] = -output_means_[output];
  for (const models::Outlook::Input& input : outlook_.inputs) {
    Port output = input.output;
    for (const double chance : copy_chances_) {
      outputs[output] += chance * input.burst;
      output = output + 1 == outputs.size() ? 0 : output + 1;
    }
  }
}

void BranchingModel::save() {
  stepper_->save();
  if (depth_ == saved_.size()) saved_.push_back({source_->clone(), {}});
  Saved& saved = saved_[depth_++];
  static_cast<BranchingSource&>(*saved.source).assign(*source_);
  saved.slot = slot_;
}

void BranchingModel::rewind() {
  const Saved& saved = saved_[depth_ - 1];
  source_->assign(static_cast<const BranchingSource&>(*saved.source));
  slot_ = saved.slot;
}

void BranchingModel::branch(std::uint64_t salt) {
  stepper_->branch(salt);
  rewind();
  source_->reseed(salt);
}

void BranchingModel::resume() {
  stepper_->resume();
  rewind();
  --depth_;
}

}  // namespace switchbench::testbench
