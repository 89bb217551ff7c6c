#include "drivers/recorder.hpp"

#include <algorithm>
#include <cstring>

#include "drivers/instance.hpp"

namespace switchbench::rtl {

Recorder::Recorder(Waves& waves, const std::string& scope, const std::vector<Net>& nets, std::uint32_t lanes)
    : waves_(waves) {
  for (const Net& net : nets) {
    if (net.name == "valid_o" && net.scope.empty()) valid_ = probes_.size();
    if (net.name != "clk_i") add(net.scope.empty() ? scope : scope + "." + net.scope, net, lanes);
  }
}

void Recorder::add(const std::string& scope, const Net& net, std::uint32_t lanes) {
  const auto* data = static_cast<const std::uint8_t*>(net.data);
  const bool by_lane = net.width == lanes * lane_width;
  if (!by_lane && net.width <= 64) {
    probes_.push_back({waves_.declare(scope, net.name, net.width), data, (net.width + 7) / 8});
    return;
  }
  const std::uint32_t step = by_lane ? lane_width : 64;
  for (std::uint32_t low = 0; low < net.width; low += step) {
    const std::uint32_t width = std::min(step, net.width - low);
    const std::string name = (by_lane ? "lane" : "word") + std::to_string(low / step);
    probes_.push_back({waves_.declare(scope + "." + net.name, name, width), data + low / 8, (width + 7) / 8});
  }
}

std::uint64_t Recorder::Probe::read() const {
  std::uint64_t value = 0;
  std::memcpy(&value, data, bytes);
  return value;
}

void Recorder::begin(std::uint64_t first, std::uint64_t last) {
  if (!opened_ && waves_.wants(0, last)) open(std::min(first, waves_.earliest_open()));
  waves_.reach(first);
  recording_ = waves_.wants(first, last);
}

// Nothing has moved since the last slot, which ended before the window, so these values open it.
void Recorder::open(std::uint64_t since) {
  opened_ = true;
  for (Probe& probe : probes_) {
    probe.last = probe.read();
    waves_.change(probe.signal, since, probe.last);
  }
}

void Recorder::sample(std::uint64_t cycle) {
  if (!recording_) return;
  // Idle cycles run late, and may have missed their turn in the file.
  cycle = std::max(cycle, waves_.earliest_open());
  for (Probe& probe : probes_) {
    const std::uint64_t value = probe.read();
    if (value != probe.last) waves_.change(probe.signal, cycle, value);
    probe.last = value;
  }
}

void Recorder::show_answer(std::uint64_t cycle) {
  if (!recording_) return;
  sample(cycle);
  waves_.change(probes_[valid_].signal, cycle + 1, probes_[valid_].last = 0);
}

}  // namespace switchbench::rtl
