#pragma once

#include "rtl/toolchain.hpp"

namespace switchbench::testbench::stream {

/// An exclusive lock on a file, so that processes which need the same build wait for the one that makes it.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& file);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  int descriptor_;
};

/// Empty if it is not set.
[[nodiscard]] std::string environment(const char* name);

/// Empty if there is no Verilator on the PATH.
[[nodiscard]] const std::string& verilator_version();

/// A design that Verilator has turned into C++.
struct Verilated {
  std::vector<Pin> pins;
  Arguments members;  ///< The pins' names in C++.
  bool reads_files = false;
  Arguments table_names;
};

/// Writes to the folder `work`.
[[nodiscard]] Verilated verilate(const Recipe& recipe, const std::filesystem::path& work);

/// Makes design.so in `work`. The folder `support` holds our glue code, and caches Verilator's compiled
/// runtime.
void compile(const Verilated& design, const std::filesystem::path& work,
             const std::filesystem::path& support);

}  // namespace switchbench::testbench::stream
