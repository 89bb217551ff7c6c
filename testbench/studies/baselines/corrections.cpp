#include "baselines/corrections.hpp"

#include <algorithm>

#include "traces/trace_reader.hpp"
#include "traffic/read_traffic.hpp"
#include "traffic/sizes.hpp"

namespace switchbench::testbench {
namespace {

bool has_distribution_with_unit(const Scenario& scenario) {
  return converts_distribution(scenario, "traffic.flow_size") ||
         converts_distribution(scenario, "traffic.bytes");
}

bool has_trace_with_classes(const Scenario& scenario) {
  if (!scenario.is_list("traffic.classes")) return false;
  const std::size_t classes =
      std::get<Value::List>(scenario.entries().at("traffic.classes").value.data).size();
  const std::vector<std::string> traces = files_named(scenario, "traffic.file");
  return std::any_of(traces.begin(), traces.end(), [&](const std::string& trace) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(trace, error)) return false;
    const TraceOptions options{trace_format_named(scenario.peek_word("traffic.format")), Revision::current,
                               static_cast<std::uint32_t>(classes)};
    const std::unique_ptr<TraceReader> reader = open_trace(trace, options);
    for (TracePacket packet; reader->next(packet);) {
      if (packet.traffic_class) return true;
    }
    return false;
  });
}

bool has_classes_or_lines(const Scenario& scenario) {
  const bool reserves = scenario.peek_word("fabric.kind") == "shared-memory" &&
                        scenario.has("fabric.flow_control") &&
                        scenario.peek_word("fabric.flow_control") != "none";
  return reserves || scenario.has("fabric.class_scheduler") || scenario.has("fabric.cell_bytes");
}

bool has_lines_or_weights(const Scenario& scenario) {
  return scenario.has("fabric.cell_bytes") || scenario.has("fabric.weights") ||
         (scenario.has("fabric.class_scheduler") && scenario.peek_word("fabric.class_scheduler") != "strict");
}

bool has_own_rtl(const Scenario& scenario) {
  return scenario.peek_word("fabric.kind") == "rtl" && scenario.has("fabric.sources");
}

bool is_touched(const Scenario& scenario, const Correction& correction) {
  try {
    return correction.touches(scenario);
  } catch (const InputError&) {  // a file that could be read when the baseline was recorded
    return true;
  }
}

}  // namespace

const std::vector<Correction>& corrections() {
  static const std::vector<Correction> all = {
      {has_distribution_with_unit,
       "A distribution's sizes are in the unit that its file states, which was ignored."},
      {has_trace_with_classes,
       "A trace's packets have the classes that it gives them, which were drawn at random."},
      {has_classes_or_lines,
       "Classes, bytes and flow control use the same switch as plain cells do: they add nothing to its "
       "pipeline, and a shared memory frees what it sends before it stores."},
      {has_lines_or_weights,
       "An Ethernet line runs at its own rate whatever the core does, and back to back at a load of 1. A "
       "cable takes its exact time, a pause waits for the frame before it, a slow receiver takes its share "
       "of the line, a captured frame has its checksum, and a sender weighs its classes as the switch "
       "does."},
      {has_own_rtl,
       "RTL is stressed before it is measured, and is sent nothing at the first edge after reset. Its ports "
       "count "
       "up an ascending range, its parameters keep all their bits, and its tables are sought beside its "
       "scenario."}};
  return all;
}

std::vector<std::string> corrections_since(std::size_t known, const Scenario& scenario) {
  std::vector<std::string> sentences;
  for (std::size_t index = known; index < corrections().size(); ++index) {
    if (is_touched(scenario, corrections()[index])) sentences.emplace_back(corrections()[index].sentence);
  }
  return sentences;
}

}  // namespace switchbench::testbench
