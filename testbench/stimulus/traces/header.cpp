#include "traces/header.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "toml/words.hpp"

namespace switchbench::testbench {
namespace {

using Kind = Unit::Kind;

constexpr const char* assumed = " (assumed)";

[[noreturn]] void refuse(const std::string& place, const std::string& cause) {
  throw InputError(place + ": " + cause);
}

bool has_unit(Column column) { return column == Column::time || column == Column::length; }
bool is_port(Column column) { return column == Column::input || column == Column::output; }
bool is_address(Column column) {
  return column == Column::source_address || column == Column::destination_address;
}

const char* role_of(const ColumnName& name) {
  constexpr std::array<const char*, 10> roles = {"time",    "input", "output",         "length",
                                                 "fanout",  "class", "source address", "destination address",
                                                 "ignored", "blank"};
  return name.gap && name.column == Column::time ? "gap" : roles[static_cast<std::size_t>(name.column)];
}

/// Unknown columns are ignored, so refuse one whose name looks like a misspelling of a column that counts.
void refuse_misspelt(const ColumnName& name, const std::string& place) {
  for (const std::string known : {"input", "output", "length", "fanout"}) {
    if (name.word.compare(0, 3, known, 0, 3) == 0 ||
        std::is_permutation(known.begin(), known.end(), name.word.begin(), name.word.end())) {
      refuse(place, fmt::format("unknown column \"{}\"; did you mean {}?", name.text, known));
    }
  }
}

/// Refuses an ignored column that looks like a length or a fan-out which the trace otherwise lacks.
void refuse_lookalikes(const Header& header, const std::string& place) {
  for (const ColumnName& name : header.columns) {
    const Column meant = name.column == Column::other ? resembled(name) : Column::other;
    if ((meant != Column::length && meant != Column::fanout) || header.find(meant) != nullptr) continue;
    refuse(place, fmt::format("column \"{}\" would be ignored; name it {}, or remove it", name.text,
                              meant == Column::length ? "length" : "fanout"));
  }
}

/// Leaves each role to one column: that with our own name for it, or else the first alias that is no gap.
/// `csv` says whether the trace has ports; without, `src` may as well hold addresses.
void settle_aliases(ColumnNames& names, bool csv) {
  const auto rank = [](const ColumnName& name) { return std::tuple(name.alias, name.gap, &name); };
  for (ColumnName& name : names) {
    if (!name.alias) continue;
    const bool outranked =
        !is_address(name.column) && std::any_of(names.begin(), names.end(), [&](const ColumnName& other) {
          return other.column == name.column && rank(other) < rank(name);
        });
    // Beside ports, a packet's size may be in slots or in bytes.
    const bool misplaced =
        csv ? is_address(name.column) || (name.column == Column::length && !name.unit) : is_port(name.column);
    if (outranked || misplaced) name.column = Column::other;
  }
}

/// Gives time and length the format's own units, unless they state theirs.
void settle_units(Header& header, const std::string& place) {
  const bool csv = header.format == TraceFormat::csv;
  const std::optional<Unit> stated = header.find(Column::time)->unit;
  for (ColumnName& name : header.columns) {
    if (!has_unit(name.column)) continue;
    const bool is_time = name.column == Column::time;
    if (!name.unit) {
      if (csv && stated && stated->kind == Kind::seconds)
        refuse(place,
               fmt::format(
                   "column \"{0}\" may be in bytes or in slots; name it \"{0} (bytes)\" or \"{0} (slots)\"",
                   name.text));
      name.unit = read_unit(csv ? "slots" : is_time ? "seconds" : "bytes");
      name.unit->name += assumed;
    }
    const Kind kind = name.unit->kind;
    if ((csv && kind == Kind::slots) ||
        (is_time ? kind == Kind::seconds : kind == Kind::bytes || kind == Kind::bits))
      continue;
    refuse(place, fmt::format("{}: expected {}{}, not {}", name.word,
                              is_time ? "seconds, ms, us, ns or ps" : "bytes or bits",
                              csv ? ", or slots" : " in a trace without ports", name.unit->name));
  }
}

}  // namespace

const ColumnName* Header::find(Column column) const {
  const auto found = std::find_if(columns.begin(), columns.end(),
                                  [&](const ColumnName& name) { return name.column == column; });
  return found == columns.end() ? nullptr : &*found;
}

const ColumnName* Header::ignored_class() const {
  const auto found = std::find_if(columns.begin(), columns.end(), [](const ColumnName& name) {
    return name.column == Column::other && resembled(name) == Column::traffic_class;
  });
  return found == columns.end() ? nullptr : &*found;
}

std::size_t Header::time_index() const {
  return static_cast<std::size_t>(find(Column::time) - columns.data());
}

TraceUnits Header::units() const {
  const bool time_in_slots = find(Column::time)->unit->kind == Kind::slots;
  const ColumnName* length = find(Column::length);
  return {time_in_slots, length != nullptr ? length->unit->kind == Kind::slots : time_in_slots};
}

std::string Header::describe() const {
  std::string text;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const ColumnName& name = columns[index];
    text += fmt::format(
        "{}{} is {}{}", index == 0 ? "" : ", ",
        name.text.empty() ? fmt::format("column {}", index + 1) : fmt::format("\"{:.40}\"", name.text),
        role_of(name), has_unit(name.column) ? " in " + name.unit->name : "");
  }
  return text;
}

ColumnNames read_names(const Fields& fields, Revision revision) {
  ColumnNames names;
  for (const std::string_view field : fields) names.push_back(read_name(field, revision));
  return names;
}

bool is_header(const ColumnNames& names, bool strict) {
  // Aliases are everyday words, so they count only beside a time.
  const bool timed = std::any_of(names.begin(), names.end(),
                                 [](const ColumnName& name) { return name.column == Column::time; });
  std::size_t known = 0;
  std::size_t named = 0;
  for (const ColumnName& name : names) {
    known += name.column != Column::other && (timed || !name.alias) ? 1 : 0;
    named += name.text.empty() ? 0 : 1;
  }
  return strict ? known != 0 && known == named : known >= 2;
}

bool take_units(const Fields& row, ColumnNames& names, const std::string& place) {
  if (row.size() > names.size() || std::any_of(row.begin(), row.end(), is_number)) return false;
  bool known = false;
  bool unknown = false;
  for (std::size_t index = 0; index < row.size(); ++index) {
    const std::optional<Unit> unit = read_unit(row[index]);
    if (unit && has_unit(names[index].column)) (unit->kind == Kind::unknown ? unknown : known) = true;
  }
  if (unknown && !known) return false;
  for (std::size_t index = 0; index < row.size(); ++index) {
    ColumnName& name = names[index];
    const std::optional<Unit> unit = read_unit(row[index]);
    if (!unit || !has_unit(name.column)) continue;
    if (name.unit && name.unit->name != unit->name)
      refuse(place, fmt::format("column \"{}\" is in {} by this row, and in {} by its name", name.text,
                                unit->name, name.unit->name));
    name.unit = unit;
  }
  return true;
}

Header read_header(ColumnNames names, std::optional<TraceFormat> format, const std::string& place) {
  const bool ports = std::any_of(names.begin(), names.end(), [](const ColumnName& name) {
    return !name.alias && (is_port(name.column) || name.column == Column::fanout);
  });
  for (const ColumnName& name : names) {
    if (name.column == Column::other) refuse_misspelt(name, place);
  }
  settle_aliases(names, ports || format == TraceFormat::csv);
  Header header{TraceFormat::csv, std::move(names)};
  for (const ColumnName& name : header.columns) {
    if (name.column != Column::other && !is_address(name.column) && header.find(name.column) != &name)
      refuse(place, fmt::format("column \"{}\" repeats an earlier one", name.text));
  }

  const auto has = [&](Column column) { return header.find(column) != nullptr; };
  const bool gaps = has(Column::time) && header.find(Column::time)->gap;
  header.format = format.value_or(ports                 ? TraceFormat::csv
                                  : gaps                ? TraceFormat::gaps
                                  : has(Column::length) ? TraceFormat::time_length
                                                        : TraceFormat::times);
  const auto require = [&](bool met, const char* problem) {
    if (met) return;
    refuse(place, fmt::format("{}; expected the columns time, input, output and optionally length and "
                              "fanout, or time and length",
                              problem));
  };
  require(has(Column::time) && (!gaps || header.format == TraceFormat::gaps), "there is no time column");
  require(header.format != TraceFormat::csv || has(Column::output), "there is no output column");
  require(header.format != TraceFormat::time_length || has(Column::length), "there is no length column");
  require(header.format == TraceFormat::csv || !ports, "only the csv format has ports");
  header.columns[header.time_index()].gap = header.format == TraceFormat::gaps;
  settle_units(header, place);
  if (!format || header.format == TraceFormat::csv) refuse_lookalikes(header, place);
  for (std::size_t index = 0; !format && !ports && index < header.columns.size(); ++index) {
    const ColumnName& name = header.columns[index];
    if (name.column == Column::other && is_port(resembled(name))) header.port_like.push_back(index);
  }
  return header;
}

void take_class_column(Header& header, const std::string& place) {
  for (ColumnName& name : header.columns) {
    if (name.column != Column::other || !is_among(name.word, "class trafficclass")) continue;
    if (header.find(Column::traffic_class) != nullptr)
      refuse(place, fmt::format("column \"{}\" repeats an earlier one", name.text));
    name.column = Column::traffic_class;
  }
  // Priorities are numbered either way round, so we cannot take them for classes.
  const ColumnName* lookalike = header.ignored_class();
  if (lookalike == nullptr || header.find(Column::traffic_class) != nullptr) return;
  refuse(place,
         fmt::format("column \"{}\" would be ignored; name it class, with 0 the most urgent, or remove it",
                     lookalike->text));
}

Header implied_header(TraceFormat format, const std::vector<bool>& used) {
  std::vector<Column> roles = {Column::time};
  if (format == TraceFormat::csv)
    roles = {Column::time, Column::input, Column::output, Column::length, Column::fanout};
  if (format == TraceFormat::time_length) roles.push_back(Column::length);
  Header header{format, {}};
  for (const Column role : roles) {
    // A CSV may leave its lengths empty and give its fan-outs.
    const bool optional = format == TraceFormat::csv && (role == Column::length || role == Column::fanout);
    while (!optional && header.columns.size() < used.size() && !used[header.columns.size()])
      header.columns.push_back({{}, {}, {}, Column::blank});
    header.columns.push_back({{}, {}, {}, role, format == TraceFormat::gaps});
  }
  settle_units(header, {});
  return header;
}

}  // namespace switchbench::testbench
