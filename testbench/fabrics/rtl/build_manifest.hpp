#pragma once

#include <set>

#include "files/process.hpp"

namespace switchbench::testbench::stream {

/// The folders in which Verilator seeks modules and included files, in order, and the endings that it tries.
struct SearchPath {
  /// Of these arguments, and those in the files that they name by -f or -F.
  explicit SearchPath(const Arguments& arguments);

  /// The modules and interfaces that it would find there.
  [[nodiscard]] std::set<std::string> library() const;

  Arguments folders;
  Arguments endings = {"", ".v", ".sv"};
};

/// What a run of Verilator depended on.
struct Manifest {
  std::string verilator;
  Arguments read;
  std::set<std::string> absent;  ///< Files that it would have read in their place.

  /// Of the run that wrote to `work`.
  [[nodiscard]] static Manifest of_run(const std::filesystem::path& work, const SearchPath& path,
                                       const std::string& verilator);

  [[nodiscard]] bool is_shadowed() const;
  /// Of the version, and of the files as they are now.
  [[nodiscard]] std::string digest() const;
};

}  // namespace switchbench::testbench::stream
