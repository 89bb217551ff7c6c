#pragma once

#include <string_view>
#include <vector>

namespace switchbench::testbench {

/// A text file compiled into the program, so that it needs no source tree.
struct EmbeddedFile {
  std::string_view name;  ///< Without its ending.
  std::string_view text;
};

/// The files in testbench/scenarios. Each one's first line is a comment that describes it.
std::vector<EmbeddedFile> built_in_scenarios();

}  // namespace switchbench::testbench
