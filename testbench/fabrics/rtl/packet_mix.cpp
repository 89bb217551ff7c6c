#include "rtl/packet_mix.hpp"

#include <algorithm>
#include <numeric>

#include "traffic/read_traffic.hpp"

namespace switchbench::testbench::stream {
namespace {

/// By input and output; positive where packets go.
std::vector<std::vector<double>> paths_of(const Stimulus& stimulus, const models::FabricConfig& config) {
  const Traffic& traffic = stimulus.traffic;
  std::vector<std::vector<double>> paths(config.inputs, std::vector<double>(config.outputs));
  if (traffic.arrivals != Arrivals::trace) {
    for (Port input = 0; input < config.inputs; ++input) {
      if (!traffic.has_load() || traffic.inputs[input].load > 0) paths[input] = traffic.routing[input];
    }
    return paths;
  }
  const std::unique_ptr<Source> source =
      stimulus.make_source(traffic, {config.seed, true, false, Slots(1), config.inputs, config.outputs});
  std::vector<Arrival> arrivals;
  while (arrivals.size() < 100'000 && !source->exhausted()) {
    source->skip_idle();
    source->generate(arrivals);
  }
  for (const Arrival& arrival : arrivals) paths[arrival.input][arrival.output] = 1;
  return paths;
}

}  // namespace

PacketMix read_packet_mix(const Scenario& scenario, const models::FabricConfig& config,
                          const Contract& contract) {
  PacketMix packet_mix{std::vector<std::vector<Port>>(config.inputs), {}};
  std::vector<double> shares{0, 1};
  try {
    Scenario copy = scenario;
    const Stimulus stimulus = read_traffic(copy, config, contract);
    shares = stimulus.traffic.beats;
    const std::vector<std::vector<double>> paths = paths_of(stimulus, config);
    for (Port input = 0; input < config.inputs; ++input) {
      for (Port output = 0; output < config.outputs; ++output) {
        if (paths[input][output] > 0) packet_mix.outputs[input].push_back(output);
      }
    }
  } catch (const InputError&) {
    // The source is the user's own, or the plan is about to refuse the traffic.
  }
  for (std::uint32_t beats = 1; beats < shares.size(); ++beats) {
    if (shares[beats] > 0) packet_mix.lengths.push_back({beats, shares[beats]});
  }
  const auto is_idle = [](const std::vector<Port>& outputs) { return outputs.empty(); };
  if (std::all_of(packet_mix.outputs.begin(), packet_mix.outputs.end(), is_idle)) {
    std::vector<Port> all(config.outputs);
    std::iota(all.begin(), all.end(), 0);
    packet_mix.outputs.assign(config.inputs, all);
  }
  return packet_mix;
}

}  // namespace switchbench::testbench::stream
