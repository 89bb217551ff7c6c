// The least that measures axis_crossbar at 8 ports and load 0.4: queues, a clock and a mean. It checks nothing.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <random>

#include "Vaxis_crossbar.h"

int main(int /*argc*/, char** argv) {
  constexpr unsigned ports = 8;
  struct Beat {
    unsigned output, created;
  };
  Vaxis_crossbar design;
  const auto clock = [&](int level) {
    design.aclk = level;
    design.eval();
  };
  for (int edge = 0; edge < 4; ++edge) clock(edge % 2);
  design.aresetn = 1;
  design.m_axis_tready = design.s_axis_tlast = 0xff;

  std::mt19937_64 random(1);
  std::array<std::deque<Beat>, ports> queues;
  double latency = 0, beats = 0;
  for (unsigned cycle = 0, cycles = std::atoi(argv[1]); cycle < cycles; ++cycle) {
    design.s_axis_tvalid = design.s_axis_tdest = 0;
    for (unsigned port = 0; port < ports; ++port) {
      if (random() % 10 < 4) queues[port].push_back({static_cast<unsigned>(random() % ports), cycle});
      if (queues[port].empty()) continue;
      design.s_axis_tvalid |= 1U << port;
      design.s_axis_tdest |= queues[port].front().output << 3 * port;
      design.s_axis_tdata[port] = queues[port].front().created;
    }
    clock(0);
    for (unsigned port = 0; port < ports; ++port) {
      if ((design.s_axis_tvalid & design.s_axis_tready) >> port & 1) queues[port].pop_front();
      if (design.m_axis_tvalid >> port & 1) latency += cycle - design.m_axis_tdata[port], ++beats;
    }
    clock(1);
  }
  std::printf("%g\n", latency / beats);
}
