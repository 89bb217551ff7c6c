#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace switchbench::testbench {

/// Bad input. The message names the place and the cause; the program exits with 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Value {
  using List = std::vector<Value>;
  std::variant<bool, std::int64_t, double, std::string, List> data;
};

/// Values by dotted key, such as "traffic.load".
using Settings = std::map<std::string, Value>;

struct Key {
  std::string name;
  std::string meaning;
  bool names_files = false;  ///< Its value may be paths, which its reader must leave absolute.
};

/// The allowed values of a key, both ends included.
template <class Number>
struct Range {
  Number least;
  Number most;
};

/// A scenario being read. Each reader checks the value, throws an InputError that names where it was
/// written, and records it, or the default, in `resolved`. A reader given no default requires the key.
/// A key that nobody reads is reported afterwards, so read only what will be used.
class Scenario {
 public:
  using Matrix = std::vector<std::vector<double>>;

  struct Entry {
    Value value;
    std::string where;      ///< Such as "switch.toml:7".
    bool optional = false;  ///< It is no error to leave this key unread.
  };

  /// `name` is for messages; relative paths start from `directory`.
  Scenario(std::string name, std::filesystem::path directory);

  void set(const std::string& key, Entry entry);
  void erase(const std::string& key);

  [[nodiscard]] bool has(const std::string& key) const { return entries_.count(key) != 0; }
  [[nodiscard]] bool is_list(const std::string& key) const;
  /// The key's value in lower case if it is a word, else "". Does not count as reading it.
  [[nodiscard]] std::string peek_word(const std::string& key) const;

  bool flag(const std::string& key, bool fallback);
  std::int64_t integer(const std::string& key, Range<std::int64_t> range,
                       std::optional<std::int64_t> fallback = {});
  /// A whole number, or nothing if the key is left out or is `word`, such as "unlimited".
  std::optional<std::int64_t> integer_or(const std::string& key, const std::string& word,
                                         Range<std::int64_t> range);
  double number(const std::string& key, Range<double> range, std::optional<double> fallback = {});
  std::vector<double> numbers(const std::string& key, Range<double> range);
  /// One number for all `ports`, or a list with one for each.
  std::vector<double> by_port(const std::string& key, std::size_t ports, Range<double> range,
                              std::optional<double> fallback = {});
  Matrix matrix(const std::string& key, std::size_t rows, std::size_t columns, Range<double> range);
  /// One of `words`, in any letter case. The default is `fallback`, or else the first.
  std::string choice(const std::string& key, const std::vector<std::string>& words,
                     const std::string& fallback = {});
  /// A list of `words`, or one of them; empty by default.
  std::vector<std::string> choices(const std::string& key, const std::vector<std::string>& words);
  /// A value of any type, for the caller to check.
  const Value& value(const std::string& key);

  [[noreturn]] void reject(const std::string& key, const std::string& cause) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::filesystem::path& directory() const { return directory_; }
  [[nodiscard]] const std::map<std::string, Entry>& entries() const { return entries_; }
  /// Every key read so far, defaults included.
  [[nodiscard]] const Settings& resolved() const { return resolved_; }

 private:
  const Value& read(const std::string& key, const std::optional<Value>& fallback);

  std::string name_;
  std::filesystem::path directory_;
  std::map<std::string, Entry> entries_;
  Settings resolved_;
};

}  // namespace switchbench::testbench
