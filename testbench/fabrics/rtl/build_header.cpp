#include "rtl/build_header.hpp"

#include <algorithm>
#include <cctype>

#include "toml/words.hpp"

namespace switchbench::testbench::stream {
namespace {

/// Views of one text.
using Tokens = std::vector<std::string_view>;

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '$';
}

bool is_name_token(std::string_view token) {
  return std::isalpha(static_cast<unsigned char>(token[0])) != 0 || token[0] == '_';
}

std::size_t token_size(std::string_view text) {
  std::size_t size = 1;
  if (text[0] == '"') {
    while (size < text.size() && text[size] != '"') size += text[size] == '\\' ? 2 : 1;
    return std::min(size + 1, text.size());
  }
  if (text.substr(0, 2) == "::") return 2;
  if (text.substr(0, 2) == "/*") return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (text[0] == '\\') return std::min(text.find_first_of(" \t\n"), text.size());
  while (is_in_word(text[0]) && size < text.size() && is_in_word(text[size])) ++size;
  return size;
}

Tokens tokens_of(std::string_view text) {
  Tokens tokens;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, token_size(text));
    if (std::isspace(static_cast<unsigned char>(token[0])) == 0 && token.substr(0, 2) != "/*")
      tokens.push_back(token);
    text.remove_prefix(token.size());
  }
  return tokens;
}

/// A run of tokens, which is read from its front.
class Phrase {
 public:
  Phrase(Tokens::const_iterator begin, Tokens::const_iterator end) : begin_(begin), end_(end) {}

  [[nodiscard]] bool empty() const { return begin_ == end_; }
  [[nodiscard]] std::string_view peek() const { return empty() ? " " : *begin_; }
  /// As it was written, on one line.
  [[nodiscard]] std::string text() const {
    if (empty()) return "";
    std::string text(begin_->data(), end_[-1].data() + end_[-1].size());
    std::replace(text.begin(), text.end(), '\n', ' ');
    return text;
  }

  /// Takes the next token if it is among `words`.
  bool take(std::string_view words) {
    const bool found = is_among(peek(), words);
    if (found) ++begin_;
    return found;
  }

  /// Takes the next token, or a bracket and all that it holds.
  Phrase next() {
    const auto start = begin_;
    for (int depth = 0; !empty() && (depth > 0 || begin_ == start); ++begin_) {
      if (begin_->find_first_of("([{") == 0) ++depth;
      if (begin_->find_first_of(")]}") == 0) --depth;
    }
    return {start, begin_};
  }

  /// Takes all up to the first `mark` outside brackets, and drops the mark.
  Phrase until(std::string_view mark) {
    const auto start = begin_;
    while (!empty() && peek() != mark) next();
    const Phrase taken(start, begin_);
    next();
    return taken;
  }

  /// Takes a declaration's type, which leaves its name and unpacked dimensions.
  Phrase type() {
    const auto start = begin_;
    for (Phrase rest = *this; !rest.empty(); rest.next()) {
      if (is_name_token(rest.peek())) begin_ = rest.begin_;
    }
    return {start, begin_};
  }

 private:
  Tokens::const_iterator begin_;
  Tokens::const_iterator end_;
};

void add_parameters(Phrase list, ModuleHeader& header) {
  std::string type;
  while (!list.empty()) {
    Phrase value = list.until(",");
    Phrase declared = value.until("=");
    const bool is_fresh = declared.take("parameter localparam");
    if (const Phrase own = declared.type(); is_fresh || !own.empty()) type = own.text();
    const std::string name = declared.next().text();
    header.parameters.insert({name, {type, declared.text(), value.text()}});
  }
}

void add_interfaces(Phrase list, const std::set<std::string>& known, ModuleHeader& header) {
  std::string type;
  std::string modport;
  while (!list.empty()) {
    Phrase port = list.until(",").until("=");
    while (port.peek() == "(") port.next();  // An attribute.
    if (Phrase own = port.type(); !own.empty()) {
      type = own.next().text();
      modport = own.take(".") ? own.text() : "";
    }
    if (is_among(type, "input output inout") || (modport.empty() && known.count(type) == 0)) continue;
    const std::string name = port.next().text();
    header.interfaces.push_back({name, type, modport, port.text()});
  }
}

}  // namespace

std::optional<ModuleHeader> read_header(std::string_view text, const std::string& top,
                                        const std::set<std::string>& library) {
  const Tokens tokens = tokens_of(text);
  std::set<std::string> interfaces = library;
  std::optional<Phrase> module;
  for (auto token = tokens.begin(); token != tokens.end(); ++token) {
    if (*token != "module" && *token != "interface") continue;
    Phrase rest(token + 1, tokens.end());
    rest.take("automatic static");
    if (*token == "interface") interfaces.emplace(rest.peek());
    if (*token == "module" && !module && rest.take(top)) module = rest.until("endmodule");
  }
  if (!module) return {};

  ModuleHeader header;
  while (module->peek() == "import") header.imports += module->until(";").text() + "; ";
  if (module->take("#") && module->take("(")) add_parameters(module->until(")"), header);
  if (module->take("(")) add_interfaces(module->until(")"), interfaces, header);
  while (!module->empty()) {
    if (is_among(module->peek(), "parameter localparam")) {
      add_parameters(module->until(";"), header);
    } else if (module->peek() == "import") {
      const std::string import = module->until(";").text();
      if (import.find("\"DPI") == std::string::npos) header.imports += import + "; ";
    } else {
      module->next();
    }
  }
  return header;
}

std::vector<std::string> names_in(std::string_view text) {
  std::vector<std::string> names;
  std::string_view before;
  for (const std::string_view token : tokens_of(text)) {
    if (is_name_token(token) && before != "." && before != "::") names.emplace_back(token);
    before = token;
  }
  return names;
}

}  // namespace switchbench::testbench::stream
