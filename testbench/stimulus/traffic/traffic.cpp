#include <algorithm>

#include <switchbench/testbench/traffic.hpp>

namespace switchbench::testbench {

namespace {

bool is_certain(const std::vector<double>& shares) {
  return std::count_if(shares.begin(), shares.end(), [](double share) { return share > 0; }) == 1;
}

}  // namespace

double Traffic::mean_load() const {
  if (equal_loads()) return inputs.front().load;
  double total = 0;
  for (const InputTraffic& input : inputs) total += input.load;
  return total / static_cast<double>(inputs.size());
}

bool Traffic::equal_loads() const {
  return std::all_of(inputs.begin(), inputs.end(),
                     [&](const InputTraffic& input) { return input.load == inputs.front().load; });
}

bool Traffic::has_even_inputs() const {
  return std::any_of(inputs.begin(), inputs.end(),
                     [](const InputTraffic& input) { return input.evenly_spaced; });
}

bool Traffic::is_regular_at(std::uint32_t output) const {
  if (!has_even_inputs() || !is_certain(fanout)) return false;
  const std::size_t outputs = routing.front().size();
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    double share = 0;  // of its packets that have a copy for the output
    for (std::size_t copy = 0; static_cast<double>(copy) + 0.5 < mean_fanout; ++copy)
      share += routing[input][(output + outputs - copy) % outputs];
    if (inputs[input].load * share > 0 && (!inputs[input].evenly_spaced || share < 1 - 1e-9)) return false;
  }
  return true;
}

bool Traffic::is_deterministic() const {
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    if (inputs[input].load > 0 && (!inputs[input].evenly_spaced || !is_certain(routing[input]))) return false;
  }
  return has_even_inputs() && is_certain(fanout) && is_certain(classes) && is_certain(beats) &&
         bytes.size() <= 1 && (lengths == Lengths::fixed || lengths == Lengths::beats);
}

std::uint32_t Traffic::longest_in_cells() const {
  auto cells = static_cast<std::uint32_t>(beats.size() - 1);
  while (beats[cells] == 0) --cells;
  return cells;
}

std::vector<double> Traffic::packet_rates() const {
  std::vector<double> rates;
  for (const InputTraffic& input : inputs) rates.push_back(input.packet_rate);
  return rates;
}

std::vector<double> Traffic::output_loads() const {
  const std::size_t outputs = routing.front().size();
  std::vector<double> packets(outputs);
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    for (std::size_t output = 0; output < outputs; ++output) {
      packets[output] += inputs[input].packet_rate * mean_beats * routing[input][output];
    }
  }
  std::vector<double> loads(outputs);
  double has_copy = 0;  // P(fan-out > copy)
  for (std::size_t copy = fanout.size() - 1; copy-- > 0;) {
    has_copy += fanout[copy + 1];
    for (std::size_t address = 0; address < outputs; ++address) {
      loads[(address + copy) % outputs] += packets[address] * has_copy;
    }
  }
  for (std::uint32_t output = 0; output < outputs; ++output) loads[output] /= framing.speed(output);
  return loads;
}

}  // namespace switchbench::testbench
