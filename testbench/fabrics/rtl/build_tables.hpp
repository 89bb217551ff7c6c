#pragma once

#include <map>

#include "rtl/toolchain.hpp"

namespace switchbench::testbench::stream {

/// Finds the files that a design reads as it runs, as by $readmemh.
class Tables {
 public:
  /// The working folder comes after `folders`.
  explicit Tables(Arguments folders) : folders_(std::move(folders)) {}

  /// From now on, the design in that loaded library finds its files here.
  void serve(void* library);

  /// Powers up the design, which must be built with these tables, to learn which files it reads. Throws
  /// std::runtime_error if one is missing.
  void survey(const Build& build);

  [[nodiscard]] bool has_found_in(const std::string& folder) const;
  /// A digest of the contents of the files found.
  [[nodiscard]] std::string digest() const;

 private:
  /// The file's path, or `name` if it is not in the folders.
  const char* find(const char* name);

  Arguments folders_;
  std::map<std::string, std::string> paths_;  // by name
};

}  // namespace switchbench::testbench::stream
