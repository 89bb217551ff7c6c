#pragma once

#include "traces/captures/frame.hpp"
#include "traces/trace_reader.hpp"

namespace switchbench::testbench {

/// Sets the packet's input and output from the frame's IP addresses, or else its Ethernet ones, if it has
/// any.
void read_addresses(const Frame& frame, Revision revision, TracePacket& packet);

}  // namespace switchbench::testbench
