#include "drivers/instance.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace switchbench::rtl {
namespace {

constexpr std::uint32_t longest_latency = 16'384;
/// A longer pause is cut to this, or a sparse trace would take for ever.
constexpr std::uint64_t longest_pause = 1024;

}  // namespace

Instance::Instance(std::string name, std::unique_ptr<Circuit> circuit, const Buses& buses, const Setup& setup)
    : name_(std::move(name)),
      setup_(setup),
      circuit_(std::move(circuit)),
      ports_(circuit_->ports()),
      clock_(find("clk_i", 1)),
      reset_n_(find("rst_ni", 1)),
      valid_in_(find("valid_i", 1)),
      valid_out_(find("valid_o", 1)) {
  for (const Net& net : ports_) std::memset(net.data, 0, (net.width + 7) / 8);
  for (const Bus& bus : buses) {
    const std::uint32_t width = bus.width == Bus::by_lane ? setup.lane_bits : bus.width;
    const auto bits = static_cast<std::uint32_t>(width * bus.values.size());
    wires_.push_back({find(bus.name, bits), width, bits});
    if (setup.noisy && bus.kind == Bus::Kind::input) noisy_.push_back(wires_.back());
  }
}

std::uint8_t* Instance::find(const char* name, std::uint32_t width) const {
  const auto net =
      std::find_if(ports_.begin(), ports_.end(), [&](const Net& port) { return port.name == name; });
  if (net != ports_.end() && net->width == width) return static_cast<std::uint8_t*>(net->data);
  throw std::invalid_argument(name_ + " with Ports = " + std::to_string(setup_.lanes) + " needs a port " +
                              name + " of width " + std::to_string(width) + "; it has " +
                              (net == ports_.end() ? "none" : "width " + std::to_string(net->width)));
}

void Instance::record(Waves& waves, const std::string& scope) {
  std::vector<Net> nets = circuit_->registers();
  nets.insert(nets.begin(), ports_.begin(), ports_.end());
  recorder_ = std::make_unique<Recorder>(waves, scope, nets, setup_.lanes);
}

void Instance::fail(std::uint64_t cycle, const std::string& what) const {
  if (recorder_) recorder_->sample(cycle);
  throw RtlError(name_ + ", cycle " + std::to_string(cycle) + ": " + what, cycle);
}

void Instance::write(const Buses& buses) {
  for (std::size_t index = 0; index < buses.size(); ++index) {
    const Wire& wire = wires_[index];
    const std::vector<std::uint16_t>& values = buses[index].values;
    if (buses[index].kind == Bus::Kind::output) continue;
    if (wire.width == 16 || values.size() == 1) {
      std::memcpy(wire.bytes, values.data(), (wire.bits + 7) / 8);
      continue;
    }
    std::memset(wire.bytes, 0, (wire.bits + 7) / 8);
    for (std::uint32_t bit = 0; bit < wire.bits; ++bit)
      wire.bytes[bit / 8] |=
          static_cast<std::uint8_t>((values[bit / wire.width] >> bit % wire.width & 1U) << bit % 8);
  }
}

void Instance::read(Buses& buses) const {
  for (std::size_t index = 0; index < buses.size(); ++index) {
    const Wire& wire = wires_[index];
    std::vector<std::uint16_t>& values = buses[index].values;
    if (buses[index].kind != Bus::Kind::output) continue;
    if (wire.width == 16 || values.size() == 1) {
      std::memcpy(values.data(), wire.bytes, (wire.bits + 7) / 8);
      continue;
    }
    std::fill(values.begin(), values.end(), 0);
    for (std::uint32_t bit = 0; bit < wire.bits; ++bit)
      values[bit / wire.width] |=
          static_cast<std::uint16_t>((wire.bytes[bit / 8] >> bit % 8 & 1U) << bit % wire.width);
  }
}

void Instance::scramble() {
  for (const Wire& wire : noisy_) {
    for (std::uint32_t bit = 0; bit < wire.bits; bit += 32) {
      noise_ = noise_ * 6364136223846793005U + 1442695040888963407U;
      const std::uint32_t left = wire.bits - bit;
      const auto word = static_cast<std::uint32_t>(noise_ >> (64 - std::min(left, 32U)));
      left >= 32 ? std::memcpy(wire.bytes + bit / 8, &word, 4)
                 : std::memcpy(wire.bytes + bit / 8, &word, (left + 7) / 8);
    }
  }
}

void Instance::settle() {
  try {
    circuit_->eval();
  } catch (const std::runtime_error& error) {
    fail(now_, error.what());
  }
}

// Runs through the present cycle and the rising edge that ends it.
void Instance::tick(Buses* combinational_answer) {
  *clock_ = 0;
  settle();
  if (recorder_) recorder_->sample(now_);
  if (combinational_answer != nullptr) {
    expect_valid(true);
    read(*combinational_answer);
  }
  *clock_ = 1;
  settle();
  ++now_;
  if (std::exchange(*valid_in_, 0) != 0) scramble();
}

void Instance::expect_valid(bool valid) const {
  if ((*valid_out_ != 0) == valid) return;
  fail(now_, std::string("valid_o is ") + (valid ? "low " : "high ") + std::to_string(now_ - presented_) +
                 " cycles after valid_i, but the latency was " + std::to_string(latency_) +
                 " after reset and must not vary");
}

void Instance::hold_in_reset(const Buses& buses) {
  write(buses);
  circuit_->check_assertions(false);
  *reset_n_ = 0;
  tick();
  tick();
  *reset_n_ = 1;
  circuit_->check_assertions(true);
  now_ = 0;
}

void Instance::reset(const Buses& buses, std::uint32_t latency) {
  const Circuit::Entered entered(*circuit_);
  latency_ = latency;
  hold_in_reset(buses);
}

std::uint32_t Instance::measure_latency(const Buses& buses) {
  const Circuit::Entered entered(*circuit_);
  hold_in_reset(buses);
  *valid_in_ = 1;
  *clock_ = 0;
  settle();
  for (; *valid_out_ == 0; ++latency_, now_ = 0) {
    if (latency_ == longest_latency)
      fail(0, "valid_o did not follow valid_i within " + std::to_string(longest_latency) + " cycles");
    tick();
  }
  *valid_in_ = 0;
  hold_in_reset(buses);
  return latency_;
}

void Instance::transact(std::uint64_t cycle, Buses& buses) {
  const Circuit::Entered entered(*circuit_);
  if (cycle < now_ && latency_ != 0) {
    // An unrecorded cycle clears the last answer.
    if (recorder_) recorder_->pause();
    tick();
  }
  now_ = std::clamp(now_, cycle - std::min(cycle, longest_pause), cycle);
  if (recorder_) recorder_->begin(now_, cycle + latency_ + 1);
  while (now_ < cycle) {
    tick();
    expect_valid(false);
  }
  write(buses);
  *valid_in_ = 1;
  presented_ = cycle;
  if (latency_ == 0) return tick(&buses);
  while (now_ < cycle + latency_) {
    tick();
    expect_valid(now_ == cycle + latency_);
  }
  read(buses);
  if (recorder_) recorder_->show_answer(now_);
}

std::vector<Buses> Instance::present(std::uint64_t cycle, const Buses& buses) {
  const Circuit::Entered entered(*circuit_);
  std::vector<Buses> answers;
  const auto run = [&] {
    if (latency_ == 0) return tick(*valid_in_ != 0 ? &answers.emplace_back(buses) : nullptr);
    tick();
    const bool answers_now = !due_.empty() && due_.front() == now_;
    if (!due_.empty()) presented_ = due_.front() - latency_;
    expect_valid(answers_now);
    if (!answers_now) return;
    due_.erase(due_.begin());
    read(answers.emplace_back(buses));
  };
  while (now_ < cycle) {
    if (due_.empty()) now_ = std::max(now_, cycle - std::min(cycle, longest_pause));
    run();
  }
  write(buses);
  *valid_in_ = 1;
  if (latency_ != 0) due_.push_back(now_ + latency_);
  run();
  return answers;
}

}  // namespace switchbench::rtl
