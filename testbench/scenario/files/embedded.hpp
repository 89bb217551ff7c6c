#pragma once

#include <string_view>
#include <vector>

namespace switchbench::testbench {

/// A text file compiled into the program, so that it needs no source tree.
struct EmbeddedFile {
  std::string_view name;  ///< Without its ending.
  std::string_view text;
};

/// The files in scenario/built_in. Each one's first line is a comment that describes it.
std::vector<EmbeddedFile> built_in_scenarios();

/// Our SystemVerilog, and the C++ that is compiled with a user's.
std::vector<EmbeddedFile> rtl_modules();
std::vector<EmbeddedFile> rtl_glue();

}  // namespace switchbench::testbench
