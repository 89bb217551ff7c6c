#pragma once

#include <utility>
#include <vector>

#include <switchbench/models/fabric.hpp>
#include <switchbench/testbench/contract.hpp>
#include <switchbench/testbench/scenario.hpp>

#include "sources/flow_source.hpp"

namespace switchbench::testbench {

[[nodiscard]] std::vector<Key> traffic_keys();

/// What the `[traffic]` table says.
struct Stimulus {
  Traffic traffic;  ///< What theory is told.
  SourceFactory make_source;
  std::vector<std::string> notes = {};                  ///< What was assumed, for the reader of the result.
  std::shared_ptr<const FlowSource::Setup> flows = {};  ///< Null unless it has flows.
};

[[nodiscard]] Stimulus read_traffic(Scenario& scenario, const models::FabricConfig& config,
                                    const Contract& contract);

/// Whether each input treats alike all the outputs that it sends to.
[[nodiscard]] bool has_even_shares(const Traffic& traffic);

/// Which of a packet's properties the scenario decides, rather than a trace.
struct Drawn {
  bool fanouts = true;
  bool outputs = true;
  bool lengths = true;
};

/// Sets the traffic's fan-out, destinations and lengths.
void read_packets(Scenario& scenario, const models::FabricConfig& config, const Contract& contract,
                  Traffic& traffic, Drawn drawn = {});

/// The files that a key such as `traffic.file` names.
[[nodiscard]] std::vector<std::string> files_named(const Scenario& scenario, const std::string& key);

/// Reads a trace's keys and checks the whole of its files.
[[nodiscard]] Stimulus read_trace(Scenario& scenario, const models::FabricConfig& config,
                                  const Contract& contract, Traffic traffic);

/// Reads `traffic.beats` or `traffic.cells` into the lengths.
void read_beats(Scenario& scenario, const std::string& key, Traffic& traffic);

/// The cells of the longest packet that `traffic.cells` allows; 1 without the key.
[[nodiscard]] std::uint32_t longest_in_cells(Scenario scenario);

/// For `traffic` whose arrivals are flows of any kind.
[[nodiscard]] Stimulus read_flows(Scenario& scenario, const models::FabricConfig& config,
                                  const Contract& contract, Traffic traffic, std::vector<std::string> notes);

/// For a trace that has a row for each flow.
[[nodiscard]] Stimulus read_listed_flows(Scenario& scenario, const std::filesystem::path& path,
                                         const models::FabricConfig& config, const Contract& contract,
                                         Traffic traffic);

/// In slots.
[[nodiscard]] double longest_replay(const models::FabricConfig& config);

/// `traffic.classes`, or one class.
[[nodiscard]] std::vector<double> read_class_shares(Scenario& scenario);

/// Reads `traffic.bytes`.
void read_bytes(Scenario& scenario, Traffic& traffic, std::vector<std::string>& notes);

[[nodiscard]] analytic::services::Framing framing_of(const models::FabricConfig& config);

}  // namespace switchbench::testbench
