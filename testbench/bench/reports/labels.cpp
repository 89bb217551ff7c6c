#include "reports/labels.hpp"

namespace switchbench::testbench {

const std::map<std::string, std::string>& metric_labels() {
  static const std::map<std::string, std::string> labels = {
      {"blocking", "Mean wait at the head (slots)"},
      {"blocking_second_moment", "Second moment of the wait at the head (slots^2)"},
      {"buffered_slots", "Throughput that buffers can add (slots)"},
      {"cell_efficiency", "Cell efficiency (share of bytes)"},
      {"completion", "Mean completion (slots)"},
      {"completion_ns", "Mean completion (ns)"},
      {"completion_p99", "p99 completion (slots)"},
      {"copy_delay", "Mean delay of a copy (slots)"},
      {"copy_stage_delay", "Mean delay in the copy network (slots)"},
      {"core_capacity", "Core capacity (1 = line rate)"},
      {"delay", "Mean delay (slots)"},
      {"delay_p99", "p99 delay (slots)"},
      {"delay_p999", "p99.9 delay (slots)"},
      {"delay_second_moment", "Second moment of delay (slots^2)"},
      {"delay_variance", "Variance of delay (slots^2)"},
      {"first_bit_latency_ns", "Mean first-bit latency (ns)"},
      {"hops", "Mean path (nodes)"},
      {"idle_cycles", "Gap between packets (cycles)"},
      {"incomplete", "Incomplete from loss (share)"},
      {"input_loss", "Input loss (share of packets)"},
      {"latency_cycles", "Mean latency (cycles)"},
      {"latency_ns", "Mean latency (ns)"},
      {"loss", "Loss (share of packets)"},
      {"occupancy", "Mean occupancy (packets or cells)"},
      {"offered_load", "Offered load (1 = line rate)"},
      {"output_delay", "Mean delay in the output queue (slots)"},
      {"overflow", "Overflow (share of time)"},
      {"paused", "Paused (share of time)"},
      {"peak_bytes", "Peak in one buffer (bytes)"},
      {"peak_occupancy", "Peak in one buffer (cells)"},
      {"router_delay", "Mean delay in the router (slots)"},
      {"router_occupancy", "Mean occupancy of the router (cells)"},
      {"saturation", "Largest stable load"},
      {"share", "Share of the throughput"},
      {"single_server_delay", "Mean delay on a line of its own (slots)"},
      {"slowdown", "Mean slowdown of flows"},
      {"slowdown_p99", "p99 slowdown of flows"},
      {"throughput", "Throughput (1 = line rate)"},
      {"throughput_gbps", "Throughput (Gb/s per input)"},
      {"total_delay", "Mean delay with output queue (slots)"},
      {"total_delay_p99", "p99 delay with output queue (slots)"},
      {"total_delay_p999", "p99.9 delay with output queue (slots)"},
      {"unfinished_work", "Unfinished work (slots)"},
      {"unloaded_latency", "Unloaded latency (cycles)"},
      {"victim_delay", "Mean wait of pause victims (slots)"},
      {"victims", "Pause victims (share of packets)"},
      {"wait", "Mean wait in queues (slots)"}};
  return labels;
}

std::string label_of(const std::string& metric) {
  const auto found = metric_labels().find(metric);
  return found != metric_labels().end() ? found->second : metric;
}

}  // namespace switchbench::testbench
