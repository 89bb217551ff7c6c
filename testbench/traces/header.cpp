#include <algorithm>
#include <cctype>
#include <map>

#include <fmt/core.h>

#include "scenario/words.hpp"
#include "traces/layout.hpp"

namespace switchbench::testbench {
namespace {

/// A column's name, taken apart: "Time (s)" is the word "time" and the unit "seconds".
struct Name {
  std::string word;
  std::string unit;
  Column column = Column::other;
};

std::string letters(std::string_view text) {
  std::string word = lower_case(text);
  word.erase(
      std::remove_if(word.begin(), word.end(), [](unsigned char c) { return c < 128 && !std::isalnum(c); }),
      word.end());
  return word;
}

Name read_name(std::string_view text) {
  static const std::map<std::string, Column> columns = {
      {"time", Column::time},     {"timestamp", Column::time}, {"seconds", Column::time},
      {"gap", Column::time},      {"gaps", Column::time},      {"input", Column::input},
      {"output", Column::output}, {"length", Column::length},  {"bytes", Column::length},
      {"size", Column::length},   {"fanout", Column::fanout}};
  static const std::map<std::string, std::string> units = {
      {"s", "seconds"}, {"sec", "seconds"}, {"b", "bytes"}, {"slot", "slots"}};
  const std::size_t bracket = std::min(text.find_first_of("(["), text.size());
  Name name{letters(text.substr(0, bracket)), letters(text.substr(bracket))};
  if (units.count(name.unit) != 0) name.unit = units.at(name.unit);
  if (name.word == "seconds" || name.word == "bytes") name.unit = name.word;
  if (columns.count(name.word) != 0) name.column = columns.at(name.word);
  return name;
}

/// Other columns are ignored, which must not befall one that was meant to count.
void refuse_misspelt(const Name& name, std::string_view text, const std::string& place) {
  for (const std::string known : {"input", "output", "length", "fanout"}) {
    if (name.word.compare(0, 3, known, 0, 3) == 0 ||
        std::is_permutation(known.begin(), known.end(), name.word.begin(), name.word.end())) {
      throw InputError(fmt::format("{}: unknown column \"{}\"; did you mean {}?", place, text, known));
    }
  }
}

bool holds_any(const std::string& word, std::initializer_list<const char*> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](const char* part) { return word.find(part) != std::string::npos; });
}

/// The column that an unknown name may stand for.
Column resembled(const Name& name) {
  const std::string& word = name.word;
  if (holds_any(word + name.unit, {"len", "size", "byte", "octet", "bits", "cells", "duration"}))
    return Column::length;
  if (holds_any(word, {"copies", "fanout"})) return Column::fanout;
  if (word == "in" || word == "from" || holds_any(word, {"source", "src", "ingress", "input", "sender"}))
    return Column::input;
  if (word == "to" || holds_any(word, {"dest", "dst", "egress", "output", "receiver", "target", "port"}))
    return Column::output;
  return Column::other;
}

/// Refuses an ignored column that looks like a length or a fan-out which the trace otherwise lacks.
void refuse_lookalikes(const std::vector<std::string_view>& names, const std::vector<Column>& columns,
                       const std::string& place) {
  for (std::size_t index = 0; index < names.size(); ++index) {
    const Column meant = columns[index] == Column::other ? resembled(read_name(names[index])) : Column::other;
    if (meant != Column::length && meant != Column::fanout) continue;
    if (std::count(columns.begin(), columns.end(), meant) != 0) continue;
    throw InputError(fmt::format("{}: column \"{}\" would be ignored; name it {}, or remove it", place,
                                 names[index], meant == Column::length ? "length" : "fanout"));
  }
}

std::vector<std::size_t> port_like(const std::vector<std::string_view>& names) {
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < names.size(); ++index) {
    const Column meant = resembled(read_name(names[index]));
    if (meant == Column::input || meant == Column::output) indices.push_back(index);
  }
  return indices;
}

void check_unit(const Name& name, TraceFormat format, const std::string& place) {
  if (name.unit.empty() || (name.column != Column::time && name.column != Column::length)) return;
  const bool csv = format == TraceFormat::csv;
  const char* unit = csv ? "slots" : name.column == Column::time ? "seconds" : "bytes";
  if (name.unit == unit) return;
  throw InputError(fmt::format("{}: {}: expected {} in a trace {} ports, not {}", place, name.word, unit,
                               csv ? "with" : "without", name.unit));
}

}  // namespace

bool is_header(const std::vector<std::string_view>& names, bool strict) {
  const auto known = static_cast<std::size_t>(std::count_if(
      names.begin(), names.end(), [](auto name) { return read_name(name).column != Column::other; }));
  return strict ? known != 0 && known == names.size() : known >= 2;
}

Header read_header(const std::vector<std::string_view>& names, std::optional<TraceFormat> format,
                   const std::string& place) {
  std::vector<Column> columns;
  const auto has = [&](Column column) { return std::count(columns.begin(), columns.end(), column) != 0; };
  bool gaps = false;
  for (const std::string_view text : names) {
    const Name name = read_name(text);
    if (name.column == Column::other) {
      refuse_misspelt(name, text, place);
    } else if (has(name.column)) {
      throw InputError(fmt::format("{}: column \"{}\" repeats an earlier one", place, text));
    }
    gaps = gaps || name.word == "gap" || name.word == "gaps";
    columns.push_back(name.column);
  }
  const bool ports = has(Column::input) || has(Column::output) || has(Column::fanout);
  const TraceFormat found = format.value_or(ports                 ? TraceFormat::csv
                                            : gaps                ? TraceFormat::gaps
                                            : has(Column::length) ? TraceFormat::time_length
                                                                  : TraceFormat::times);
  const auto require = [&](bool met, const char* problem) {
    if (met) return;
    throw InputError(
        fmt::format("{}: {}; expected the columns time, input, output and optionally length and fanout, or "
                    "time and length",
                    place, problem));
  };
  require(has(Column::time) && (!gaps || found == TraceFormat::gaps), "there is no time column");
  require(found != TraceFormat::csv || has(Column::output), "there is no output column");
  require(found != TraceFormat::time_length || has(Column::length), "there is no length column");
  require(found == TraceFormat::csv || !ports, "only the csv format has ports");
  for (const std::string_view text : names) check_unit(read_name(text), found, place);
  if (!format || found == TraceFormat::csv) refuse_lookalikes(names, columns, place);
  return {found, columns, format || ports ? std::vector<std::size_t>{} : port_like(names)};
}

}  // namespace switchbench::testbench
