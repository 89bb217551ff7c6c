#include "traffic/flow_file.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <switchbench/tlm/clock.hpp>

#include "files/text_file.hpp"
#include "toml/words.hpp"
#include "traces/header.hpp"
#include "traces/table.hpp"
#include "traces/timeline.hpp"
#include "traffic/distribution_file.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t flow_file_head = 40;  // lines, among which its header is sought

/// What a file of flows has where.
struct FlowLayout {
  Dialect dialect;
  Header header;
  std::string size_unit = {};               ///< As written; "" if the header states none.
  std::optional<std::uint64_t> count = {};  ///< Of the rows, as an ns-3 file gives it.
};

/// What a name has in brackets, or else its last word.
std::string_view suffix_of(std::string_view name) {
  const std::size_t bracket = name.find_first_of("([");
  if (bracket != std::string_view::npos)
    return trimmed(name.substr(bracket + 1, name.find_first_of(")]", bracket) - bracket - 1));
  const std::size_t last = name.find_last_of("_ ");
  return last == std::string_view::npos ? name : name.substr(last + 1);
}

/// A trace's names, and those that only flows have.
ColumnNames flow_column_names(const Fields& fields) {
  ColumnNames names = read_names(fields, Revision::current);
  for (ColumnName& name : names) {
    const bool has_size_unit = !size_unit(std::string(suffix_of(name.text))).empty();
    const bool is_size =
        name.word == "flowsize" ||
        (has_size_unit && (name.word.rfind("size", 0) == 0 || name.word.rfind("flowsize", 0) == 0));
    if (is_size) name.column = Column::length;
    if (is_among(name.word, "start starttime")) name.column = Column::time;
  }
  return names;
}

std::optional<FlowLayout> counted_layout(const TableHead& head) {
  if (head.lines.size() < 2) return std::nullopt;
  const Fields first = head.lines[0].split(' ');
  const Fields row = head.lines[1].split(' ');
  if (first.size() != 1 || first[0].size() > 12 ||
      first[0].find_first_not_of("0123456789") != std::string_view::npos ||
      (row.size() != 5 && row.size() != 6) || !std::all_of(row.begin(), row.end(), is_number))
    return std::nullopt;
  Fields names = {"source", "destination", "priority", "port", "size", "start (s)"};
  if (row.size() == 5) names.erase(names.begin() + 3);
  return FlowLayout{{' ', '.', head.lines[1].number},
                    {TraceFormat::csv, flow_column_names(names)},
                    "bytes",
                    std::stoull(std::string(first[0]))};
}

void check_flow_columns(const Header& header, const std::string& place) {
  for (const ColumnName& name : header.columns) {
    if (name.gap || name.column == Column::fanout)
      throw InputError(fmt::format("{}: column \"{}\" has no meaning for a flow", place, name.text));
    if (name.column != Column::other && header.find(name.column) != &name)
      throw InputError(fmt::format("{}: column \"{}\" repeats an earlier one", place, name.text));
  }
  for (const auto& [column, name] : {std::pair(Column::time, "start"),
                                     {Column::input, "source"},
                                     {Column::output, "destination"},
                                     {Column::length, "size"}}) {
    if (header.find(column) == nullptr)
      throw InputError(
          fmt::format("{}: there is no {} column; expected the columns start, source, destination, "
                      "size and optionally class",
                      place, name));
  }
}

FlowLayout flow_layout(const std::filesystem::path& path, bool has_classes) {
  const TableHead head(path, flow_file_head);
  if (std::optional<FlowLayout> layout = counted_layout(head)) return *layout;
  const auto names_columns = [](const Fields& fields, char /*separator*/) {
    const ColumnNames names = flow_column_names(fields);
    return std::count_if(names.begin(), names.end(),
                         [](const ColumnName& name) { return name.column != Column::other; }) >= 3;
  };
  for (const TableLine& line : head.lines) {
    const char separator = head.separator_of(line, names_columns);
    if (separator == 0) continue;
    FlowLayout layout{{separator, head.decimal_mark(separator), line.number + 1},
                      {TraceFormat::csv, flow_column_names(line.split(separator))}};
    check_flow_columns(layout.header, head.place(line));
    if (has_classes) take_class_column(layout.header, head.place(line));
    const std::string& size = layout.header.find(Column::length)->text;
    const std::string suffix(suffix_of(size));
    if (!size_unit(suffix).empty() || size.find_first_of("([") != std::string::npos)
      layout.size_unit = suffix;
    return layout;
  }
  throw InputError(
      fmt::format("{}:{}: expected a header such as \"start (us),source,destination,size\", or the "
                  "number of flows and then rows of source, destination, priority, port, bytes and seconds",
                  head.name, head.lines.empty() ? 1 : head.lines[0].number));
}

/// One run of `read_flow_file`.
class FlowFileReader {
 public:
  FlowFileReader(const std::filesystem::path& path, const Traffic& traffic)
      : path_(path),
        traffic_(traffic),
        layout_(flow_layout(path, traffic.classes.size() > 1)),
        rows_(path.string(), layout_.dialect),
        slot_(std::llround(to_time(static_cast<Ticks>(traffic.framing.slot)).to_seconds() * 1e15) *
              Stamp{1000}) {}

  FlowFile run(double latest) {
    LineReader lines(path_);
    bool goes_on = false;
    for (std::string_view line; !goes_on && lines.next(line);) {
      if (!rows_.enter(lines.number(), line) || is_comment(line)) continue;
      goes_on = layout_.count == found_.size();
      if (!goes_on) read_row(line);
    }
    if (found_.empty()) throw InputError(path_.string() + ": the file has no flows");
    if (layout_.count > found_.size())
      rows_.reject(fmt::format("the file ends after {} flows, and its first line says {}", found_.size(),
                               *layout_.count));
    FlowFile file{in_slots(latest), {describe()}};
    if (goes_on)
      file.remarks.push_back(fmt::format(
          "It goes on at line {}, past the number of flows in its first line; the rest is left out.",
          lines.number()));
    return file;
  }

 private:
  struct Row {
    Stamp start;
    FlowSource::Listed flow;
  };

  /// A field such as "1.5us" as its number and its own unit.
  static std::pair<std::string_view, std::string_view> with_unit(std::string_view field) {
    const std::size_t end = field.find_last_of("0123456789.") + 1;
    if (end == 0) return {field, {}};
    return {field.substr(0, end), trimmed(field.substr(end))};
  }

  void read_row(std::string_view line) {
    rows_.split(line, fields_);
    const ColumnNames& columns = layout_.header.columns;
    if (fields_.empty()) return;
    if (fields_.size() > columns.size() || (layout_.count && fields_.size() != columns.size()))
      rows_.reject(fmt::format("expected {} fields, not {}", columns.size(), fields_.size()));
    Row& row = found_.emplace_back();
    for (std::size_t index = 0; index < columns.size(); ++index) {
      const std::string_view field = index < fields_.size() ? fields_[index] : "";
      const Column column = columns[index].column;
      if (column == Column::time) row.start = start(field, columns[index].unit);
      if (column == Column::length) row.flow.size = size(field);
      if (column == Column::input) row.flow.input = below("source", field, "a port", traffic_.inputs.size());
      if (column == Column::output)
        row.flow.output = below("destination", field, "a port", traffic_.routing.front().size());
      if (column == Column::traffic_class && !field.empty())
        row.flow.traffic_class = below("class", field, "a class", traffic_.classes.size());
    }
  }

  std::uint32_t below(const char* name, std::string_view field, const char* what, std::size_t count) {
    const std::string form = fmt::format("{} from 0 to {}", what, count - 1);
    const double value = rows_.number(name, field, form.c_str());
    if (value >= static_cast<double>(count) || value != std::floor(value)) rows_.refuse(name, field, form);
    return static_cast<std::uint32_t>(value);
  }

  Stamp start(std::string_view field, std::optional<Unit> unit) {
    const auto [number, own] = with_unit(field);
    const double value = rows_.number("start", number, "a time from 0");
    if (!own.empty()) unit = read_unit(own);
    if (!unit)
      rows_.reject("start: the time has no unit; name its column \"start (us)\", say, or \"start (slots)\"");
    const bool in_slots = unit->kind == Unit::Kind::slots;
    if (!in_slots && unit->kind != Unit::Kind::seconds)
      rows_.reject("start: expected s, ms, us, ns, ps or slots, not " + unit->name);
    if (found_.size() > 1 && in_slots != counts_slots_)
      rows_.reject("start: slots cannot be mixed with seconds");
    counts_slots_ = in_slots;
    const std::optional<Stamp> stamp =
        in_slots ? static_cast<Stamp>(std::min(value, 1e15)) * slot_ : parse_stamp(number, unit->exponent);
    if (!stamp) rows_.refuse("start", field, "a time below 1e19 seconds");
    return *stamp;
  }

  std::uint64_t size(std::string_view field) {
    const auto [number, own] = with_unit(field);
    const double value = rows_.number("size", number, "a size above 0");
    const std::string unit = own.empty() ? layout_.size_unit : std::string(own);
    const std::optional<double> worth = unit.empty() ? 1 : worth_of(size_unit(unit), traffic_);
    if (!worth) {
      rows_.reject(traffic_.bytes.empty()
                       ? fmt::format("size: this switch counts cells, not {}; only one with fabric.port_gbps "
                                     "and fabric.cell_bytes counts bytes",
                                     unit)
                       : "size: expected packets, cells, bytes, or a unit such as kB or KiB, not " + unit);
    }
    // 2.007 kB is a hair above 2007 bytes in binary.
    const double whole = std::ceil(value * *worth * (1 - 1e-15));
    if (whole < 1 || whole > largest_flow || (*worth == 1 && value != whole))
      rows_.refuse("size", field,
                   fmt::format("a whole number of {} from 1 to {:g}", own_unit(), largest_flow));
    return static_cast<std::uint64_t>(whole);
  }

  [[nodiscard]] const char* own_unit() const { return traffic_.bytes.empty() ? "cells" : "bytes"; }

  std::vector<FlowSource::Listed> in_slots(double latest) {
    std::stable_sort(found_.begin(), found_.end(),
                     [](const Row& a, const Row& b) { return a.start < b.start; });
    const Stamp origin = counts_slots_ ? 0 : found_.front().start;
    const Stamp last = (found_.back().start - origin) / slot_;
    if (static_cast<double>(last) > latest) {
      throw InputError(
          fmt::format("{}: start: the last flow starts in slot {:.4g}, beyond this switch's limit of {:.4g}",
                      path_.string(), static_cast<double>(last), latest));
    }
    std::vector<FlowSource::Listed> flows;
    for (const Row& row : found_)
      flows.emplace_back(row.flow).slot = static_cast<std::int64_t>((row.start - origin) / slot_);
    return flows;
  }

  [[nodiscard]] std::string describe() const {
    double total = 0;
    for (const Row& row : found_) total += static_cast<double>(row.flow.size);
    std::vector<std::string> ignored;
    for (const ColumnName& name : layout_.header.columns) {
      if (name.column == Column::other && !name.text.empty())
        ignored.push_back(fmt::format("\"{:.40}\"", name.text));
    }
    return fmt::format(
        "Read as {} flows{}, from line {}. Their mean size is {:.6g} {}, and the last starts {:.6g} us after "
        "the first.{}",
        found_.size(), layout_.count ? " in the form of HPCC's ns-3" : "", layout_.dialect.first_line,
        total / static_cast<double>(found_.size()), own_unit(),
        static_cast<double>(found_.back().start - found_.front().start) / 1e12,
        ignored.empty() ? "" : fmt::format(" Ignored: {}.", fmt::join(ignored, ", ")));
  }

  std::filesystem::path path_;
  const Traffic& traffic_;
  FlowLayout layout_;
  RowParser rows_;
  Stamp slot_;
  Fields fields_;
  std::vector<Row> found_;
  bool counts_slots_ = false;
};

}  // namespace

bool looks_like_flows(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  try {
    return flow_layout(path, false).header.find(Column::time)->word.rfind("start", 0) == 0;
  } catch (const InputError&) {
    return false;
  }
}

FlowFile read_flow_file(const std::filesystem::path& path, const Traffic& traffic, double latest) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error))
    throw InputError(path.string() +
                     ": flows are read more than once, so they must be in a file, not a folder or a pipe");
  return FlowFileReader(path, traffic).run(latest);
}

}  // namespace switchbench::testbench
