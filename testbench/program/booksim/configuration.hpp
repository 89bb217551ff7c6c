#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench::booksim {

/// A BookSim configuration: `name = value;` statements over BookSim's defaults, of which the last counts.
/// Every failure is an InputError that says where the statement was written.
class Configuration {
 public:
  /// Reads the file, and then each `name=value` of the command line.
  Configuration(const std::string& path, const std::vector<std::string>& overrides);

  [[nodiscard]] const std::string& text(const std::string& key) const;
  /// The first item, of a key that may list a value for each traffic class.
  [[nodiscard]] std::string of_first_class(const std::string& key) const;
  [[nodiscard]] std::int64_t integer(const std::string& key, Range<std::int64_t> range) const;
  /// The same for `part`, a piece of the key's value.
  [[nodiscard]] std::int64_t integer_in(const std::string& key, const std::string& part,
                                        Range<std::int64_t> range) const;
  [[nodiscard]] bool flag(const std::string& key) const { return integer(key, {0, 1}) == 1; }

  /// "FILE:LINE: key = value: cause".
  [[nodiscard]] std::string complaint(const std::string& key, const std::string& cause) const;
  [[noreturn]] void reject(const std::string& key, const std::string& cause) const;

 private:
  struct Statement {
    std::string value;
    std::string where;
  };

  void read_file();
  void assign(const std::string& key, Statement statement);

  std::string path_;
  std::map<std::string, Statement> statements_;
};

}  // namespace switchbench::testbench::booksim
