#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sources/flow_source.hpp"

namespace switchbench::testbench {

/// A table with a row for each flow.
struct FlowFile {
  std::vector<FlowSource::Listed> flows;  ///< In the order of their starts.
  std::vector<std::string> remarks;       ///< How it was read.
};

/// For the switch whose ports, classes and packets `traffic` has. A flow may start up to slot `latest`.
/// Throws InputError.
[[nodiscard]] FlowFile read_flow_file(const std::filesystem::path& path, const Traffic& traffic,
                                      double latest);

/// Whether a file has a form that only one of flows has.
[[nodiscard]] bool looks_like_flows(const std::filesystem::path& path);

}  // namespace switchbench::testbench
