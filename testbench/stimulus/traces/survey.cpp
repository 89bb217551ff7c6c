#include <fmt/core.h>

#include "traces/replay.hpp"

namespace switchbench::testbench {
namespace {

void check_row(const Feed& feed, const TraceReader& reader, const TracePacket& packet) {
  const auto check_port = [&](const char* name, Port port, Port ports) {
    if (port < ports) return;
    reader.reject(fmt::format("{}: expected a port from 0 to {}, not {}", name, ports - 1, port));
  };
  if (!packet.input && !feed.input) {
    reader.reject("input: there is no such column; add it, or make traffic.file a list with a file an input");
  }
  if (packet.input && feed.input && packet.input != feed.input) {
    reader.reject(fmt::format("input: expected {}, the file's place in traffic.file, not {}", *feed.input,
                              *packet.input));
  }
  check_port("input", packet.input.value_or(0), feed.inputs);
  check_port("output", packet.output.value_or(0), feed.outputs);
  if (packet.fanout > feed.max_fanout) {
    reader.reject(fmt::format("fanout: expected at most {}, which is all that this fabric can copy, not {}",
                              feed.max_fanout, packet.fanout));
  }
}

}  // namespace

bool Feed::next(TraceReader& reader, TracePacket& packet) const {
  if (!reader.next(packet)) return false;
  if (reader.format() == TraceFormat::csv) {
    check_row(*this, reader, packet);
  } else {
    if (packet.input) *packet.input %= inputs;
    if (packet.output) *packet.output %= outputs;
    if (!keep_outputs) packet.output.reset();
  }
  if (packet.traffic_class >= options.classes) {
    reader.reject(fmt::format("class: expected 0 to {}, as traffic.classes has {} shares, not {}",
                              options.classes - 1, options.classes, *packet.traffic_class));
  }
  if (input) packet.input = input;
  if (as_packets && packet.lacks_checksum) packet.length += checksum_bytes;
  return true;
}

Survey survey(const Feed& feed, double crowd) {
  const std::unique_ptr<TraceReader> reader = open_trace(feed.path, feed.options);
  Survey found;

  found.input_work.resize(feed.inputs);
  found.output_work.resize(feed.outputs);
  double crowd_size = 0;
  double crowd_start = 0;
  for (TracePacket packet; feed.next(*reader, packet);) {
    ++found.packets;
    found.duration = packet.time;
    found.total_length += packet.length;
    if (packet.length > found.longest) {
      found.longest = packet.length;
      found.longest_place = reader->place();
    }
    found.lacks_lengths |= packet.length == 0;
    found.without_input += packet.input ? 0 : 1;
    found.without_output += packet.output ? 0 : 1;
    found.without_class += packet.traffic_class ? 0 : 1;
    found.without_checksum += packet.lacks_checksum ? 1 : 0;
    found.lacks_fanouts |= packet.fanout == 0;

    const double size = packet.length == 0 ? 1 : feed.slotted ? feed.slots(packet.length) : packet.length;
    const double work = size * std::max(packet.fanout, 1U);
    found.work += work;
    if (packet.input) found.input_work[*packet.input] += work;
    if (packet.output) found.output_work[*packet.output] += work;

    if (crowd_size == 0) crowd_start = packet.time;
    crowd_size += feed.slotted ? size : 1;
    if (crowd_size <= crowd) continue;
    crowd_size = 0;
    if (packet.time - crowd_start >= found.tightest_crowd) continue;
    found.tightest_crowd = packet.time - crowd_start;
    found.crowd_place = reader->place();
  }
  if (found.packets == 0) throw InputError(feed.path.string() + ": the trace has no packets");
  found.is_capture = reader->format() == TraceFormat::pcap;
  found.remarks = reader->remarks();
  return found;
}

}  // namespace switchbench::testbench
