#pragma once

#include <set>

#include "files/process.hpp"

namespace switchbench::testbench::stream {

/// The folders in which Verilator seeks modules and included files, in order, and the endings that it tries.
struct SearchPath {
  /// Reads the path from Verilator's arguments, and from the files that they name with -f or -F.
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
  std::set<std::string> absent;  ///< Files that it would have read instead, had they existed.

  /// The manifest of the run that wrote to `work`.
  [[nodiscard]] static Manifest of_run(const std::filesystem::path& work, const SearchPath& path,
                                       const std::string& verilator);

  /// Whether any of the `absent` files now exists.
  [[nodiscard]] bool is_shadowed() const;
  /// A digest of Verilator's version and the present contents of the `read` files.
  [[nodiscard]] std::string digest() const;
};

}  // namespace switchbench::testbench::stream
