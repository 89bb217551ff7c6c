#include "booksim/configuration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "booksim/keys.hpp"
#include "booksim/values.hpp"
#include "files/text_file.hpp"
#include "toml/words.hpp"

namespace switchbench::testbench::booksim {
namespace {

constexpr std::size_t max_configuration_bytes = 1U << 20U;

/// A word, "=" or ";". Empty at the end of the file.
struct Token {
  std::string text;
  std::size_t line = 0;

  [[nodiscard]] bool is_word() const { return !text.empty() && text != "=" && text != ";"; }
  [[nodiscard]] std::string shown() const {
    return text.empty() ? "the end of the file" : "\"" + text.substr(0, 40) + "\"";
  }
};

class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) {}

  Token next() {
    skip_blanks();
    if (rest_.empty()) return {"", line_};
    std::size_t length = std::max<std::size_t>(1, rest_.find_first_of("=; \t\n"));
    // Two slashes may be part of a file's name, but not of a number.
    if (rest_.front() >= '0' && rest_.front() <= '9')
      length = std::min(length, rest_.substr(0, length).find("//"));
    Token token{std::string(rest_.substr(0, length)), line_};
    rest_.remove_prefix(token.text.size());
    return token;
  }

 private:
  void skip_blanks() {
    while (!rest_.empty()) {
      if (rest_.substr(0, 2) == "//") {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
        continue;
      }
      if (rest_.front() != ' ' && rest_.front() != '\t' && rest_.front() != '\n') return;
      if (rest_.front() == '\n') ++line_;
      rest_.remove_prefix(1);
    }
  }

  std::string_view rest_;
  std::size_t line_ = 1;
};

}  // namespace

Configuration::Configuration(const std::string& path, const std::vector<std::string>& overrides)
    : path_(path) {
  read_file();
  for (const std::string& setting : overrides) {
    const std::size_t equals = setting.find('=');
    const std::string key(trimmed(setting.substr(0, equals)));
    const std::string value(
        equals == std::string::npos ? "" : trimmed(std::string_view(setting).substr(equals + 1)));
    if (key.empty() || value.empty() || value.find_first_of("=; \t\r\n") != std::string::npos)
      throw InputError(setting + ": expected name=value, such as injection_rate=0.2");
    assign(key, {value, "the command line"});
  }
}

void Configuration::read_file() {
  const std::string content = read_text_file(path_, max_configuration_bytes);
  Tokens tokens(content);
  for (Token key = tokens.next(); !key.text.empty(); key = tokens.next()) {
    const std::string where = fmt::format("{}:{}", path_, key.line);
    const auto require = [&](bool met, const std::string& expected, const Token& found) {
      if (!met) throw InputError(fmt::format("{}: expected {}, not {}", where, expected, found.shown()));
    };
    require(key.is_word() && key.text.find_first_of("#[/") != 0,
            "BookSim's \"name = value;\" or a comment after //", key);
    const Token equals = tokens.next();
    require(equals.text == "=", "\"=\" after " + key.shown(), equals);
    const Token value = tokens.next();
    require(value.is_word(), "a value for " + key.shown(), value);
    const Token end = tokens.next();
    require(end.text == ";", "\";\" after " + value.shown(), end);
    assign(key.text, {value.text, where});
  }
  if (statements_.empty())
    throw InputError(path_ + ": holds no \"name = value;\" of a BookSim configuration");
}

void Configuration::assign(const std::string& key, Statement statement) {
  if (rule_of(key) == nullptr) {
    std::vector<std::string> names;
    // A single letter is part of too many words to be what was meant.
    for (const KeyRule& rule : key_rules())
      if (rule.name.size() > 2) names.push_back(rule.name);
    throw InputError(
        fmt::format("{}: {}: BookSim 2 has no such key{}", statement.where, key, did_you_mean(key, names)));
  }
  const auto earlier = statements_.find(key);
  const bool follows_list = earlier != statements_.end() && earlier->second.value.front() == '{';
  statements_[key] = std::move(statement);
  if (follows_list && as_number(text(key)) && rule_of(key)->use != KeyRule::Use::ignored) {
    reject(key, fmt::format("BookSim would keep the earlier list and ignore this number; write {{{}}}",
                            text(key)));
  }
  if (!is_balanced(text(key))) reject(key, "its brackets do not match");
}

const std::string& Configuration::text(const std::string& key) const {
  const auto found = statements_.find(key);
  return found == statements_.end() ? rule_of(key)->fallback : found->second.value;
}

std::string Configuration::of_first_class(const std::string& key) const {
  return items_of(text(key)).front();
}

std::int64_t Configuration::integer(const std::string& key, Range<std::int64_t> range) const {
  return integer_in(key, text(key), range);
}

std::int64_t Configuration::integer_in(const std::string& key, const std::string& part,
                                       Range<std::int64_t> range) const {
  const std::optional<double> number = as_number(part);
  if (!number || *number != std::floor(*number) || *number < static_cast<double>(range.least) ||
      *number > static_cast<double>(range.most)) {
    reject(key, range.least == range.most
                    ? fmt::format("expected {}", range.least)
                    : fmt::format("expected a whole number from {} to {}", range.least, range.most));
  }
  return static_cast<std::int64_t>(*number);
}

std::string Configuration::complaint(const std::string& key, const std::string& cause) const {
  const auto found = statements_.find(key);
  if (found == statements_.end())
    return fmt::format("{}: {} = {} (BookSim's default): {}", path_, key, text(key), cause);
  return fmt::format("{}: {} = {}: {}", found->second.where, key, text(key), cause);
}

void Configuration::reject(const std::string& key, const std::string& cause) const {
  throw InputError(complaint(key, cause));
}

}  // namespace switchbench::testbench::booksim
