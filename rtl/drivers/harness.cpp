#include "drivers/harness.hpp"

#include <algorithm>
#include <stdexcept>

namespace switchbench::rtl {
namespace {

constexpr std::uint32_t widest = 1024;
constexpr std::uint32_t longest_latency = 16 * widest;

std::string describe(const Implementation& implementation) {
  return std::string("RTL ") + implementation.block + " (" + implementation.name + ")";
}

const Implementation& choose(const Implementation& linked, const DriverOptions& options) {
  const Implementation& chosen = options.implementation != nullptr ? *options.implementation : linked;
  if (std::strcmp(chosen.block, linked.block) != 0) {
    throw std::invalid_argument(describe(chosen) + " cannot stand in for the " + linked.block);
  }
  if (chosen.make == nullptr) {
    throw std::invalid_argument(std::string("the ") + chosen.block +
                                " cannot run as RTL, because switchbench was built without it: install "
                                "Verilator 5 and configure with -DSWITCHBENCH_RTL=ON");
  }
  return chosen;
}

std::uint32_t lanes_for(const Implementation& implementation, std::uint32_t inputs, std::uint32_t outputs) {
  const std::uint32_t ports = std::max(inputs, outputs);
  if (inputs == 0 || outputs == 0 || ports > widest) {
    throw std::invalid_argument(describe(implementation) + " takes 1 to " + std::to_string(widest) +
                                " ports, not " + std::to_string(ports > widest ? ports : 0));
  }
  std::uint32_t lanes = implementation.min_ports;
  while (lanes < ports) lanes *= 2;
  if (lanes > implementation.max_ports) {
    throw std::invalid_argument(describe(implementation) + " was built for at most " +
                                std::to_string(implementation.max_ports) + " ports; for " +
                                std::to_string(ports) + ", " + implementation.how_to_widen +
                                std::to_string(lanes) + " and build again");
  }
  return lanes;
}

}  // namespace

std::string verilator_version() { return SWITCHBENCH_VERILATOR_VERSION; }

void LanePort::write(const std::vector<std::uint16_t>& values) {
  if (values.size() < count_) {
    throw std::invalid_argument("an RTL block with " + std::to_string(count_) + " inputs was given " +
                                std::to_string(values.size()) + " values");
  }
  std::memcpy(data_, values.data(), count_ * sizeof(std::uint16_t));
}

Harness::Harness(const Implementation& linked, const DriverOptions& options, std::uint32_t inputs,
                 std::uint32_t outputs)
    : implementation_(choose(linked, options)),
      lanes_(lanes_for(implementation_, inputs, outputs)),
      circuit_(implementation_.make(lanes_)),
      ports_(circuit_->ports()),
      clock_(scalar("clk_i")),
      reset_n_(scalar("rst_ni")),
      valid_in_(scalar("valid_i")),
      valid_out_(scalar("valid_o")) {
  if (options.waves == nullptr) return;
  std::vector<Net> nets = circuit_->registers();
  nets.insert(nets.begin(), ports_.begin(), ports_.end());
  const std::string scope = options.scope.empty() ? implementation_.name : options.scope;
  recorder_ = std::make_unique<Recorder>(*options.waves, scope, nets, lanes_);
}

const Net& Harness::port(const char* name, std::uint32_t width) const {
  const auto net = std::find_if(ports_.begin(), ports_.end(), [&](const Net& n) { return n.name == name; });
  if (net != ports_.end() && net->width == width) return *net;
  throw std::invalid_argument(describe(implementation_) + " with Ports = " + std::to_string(lanes_) +
                              " needs a port " + name + " of width " + std::to_string(width) + "; it has " +
                              (net == ports_.end() ? "none" : "width " + std::to_string(net->width)));
}

ScalarPort Harness::scalar(const char* name, std::uint32_t width) const {
  return ScalarPort(port(name, width));
}

LanePort Harness::by_lane(const char* name, std::uint32_t count) const {
  return {port(name, lanes_ * lane_width), count};
}

void Harness::fail(std::uint64_t cycle, const std::string& what) const {
  if (recorder_) recorder_->sample(cycle);
  throw RtlError(describe(implementation_) + ", cycle " + std::to_string(cycle) + ": " + what, cycle);
}

// Runs through `cycle` and the rising edge that ends it.
void Harness::tick(std::uint64_t cycle) {
  try {
    clock_.write(0);
    circuit_->eval();
    if (recorder_) recorder_->sample(cycle);
    clock_.write(1);
    circuit_->eval();
  } catch (const std::runtime_error& error) {
    fail(cycle, error.what());
  }
  valid_in_.write(0);
}

void Harness::reset() {
  reset_n_.write(0);
  tick(0);
  tick(0);
  reset_n_.write(1);
}

void Harness::start() {
  const Circuit::Entered entered(*circuit_);
  reset();
  valid_in_.write(1);
  do {
    if (latency_ == longest_latency) {
      fail(0, "valid_o did not follow valid_i within " + std::to_string(longest_latency) + " cycles");
    }
    tick(0);
    ++latency_;
  } while (valid_out_.read() == 0);
  reset();
}

void Harness::await_answer(std::uint64_t cycle) {
  const Circuit::Entered entered(*circuit_);
  valid_in_.write(1);
  for (std::uint32_t elapsed = 1; elapsed <= latency_; ++elapsed) {
    tick(cycle + elapsed - 1);
    if ((valid_out_.read() != 0) == (elapsed == latency_)) continue;
    fail(cycle + elapsed, std::string("valid_o is ") + (elapsed == latency_ ? "low " : "high ") +
                              std::to_string(elapsed) + " cycles after valid_i, but the latency was " +
                              std::to_string(latency_) + " after reset and must not vary");
  }
}

// Shows the answer's cycle and, with one more edge, the fall of valid_o.
void Harness::record_tail(std::uint64_t cycle) {
  const Circuit::Entered entered(*circuit_);
  tick(cycle);
  recorder_->sample(cycle + 1);
}

}  // namespace switchbench::rtl
