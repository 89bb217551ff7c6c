#pragma once

#include <switchbench/models/crossbar_scheduler.hpp>

namespace switchbench::models::crossbar {

/// `push_back` would store the link in halves and load it whole, which stalls the processor.
inline void add_link(Matching& matching, Port input, Port output) {
  Link& link = matching.emplace_back();
  link.input = input;
  link.output = output;
}

}  // namespace switchbench::models::crossbar
