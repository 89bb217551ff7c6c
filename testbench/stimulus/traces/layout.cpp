#include "traces/layout.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "files/text_file.hpp"
#include "toml/words.hpp"
#include "traces/fields.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t sampled_rows = 256;
constexpr std::size_t max_title_rows = 32;
constexpr const char* how_to_say = "add a header, or set traffic.format (for fit, --format)";

/// One run of `detect_layout`.
class Detector : TableHead {
 public:
  Detector(const std::filesystem::path& path, const TraceOptions& options)
      : TableHead(path, sampled_rows),
        format_(options.format),
        revision_(options.revision),
        classes_(options.classes),
        comment_(comments.empty() ? TableLine() : comments.back()) {}

  Layout run() {
    const bool named = find_start();
    if (lines.empty())
      throw InputError(name + ": the trace has no packets (a row that starts with # is a comment)");
    if (!named && layout_.separator == ',' && !names_separator() && has_decimal_commas_alone())
      layout_.separator = ' ';
    layout_.decimal_mark = decimal_mark(layout_.separator);
    if (!named) infer_columns();
    if (layout_.header.format != TraceFormat::gaps && !layout_.header.units().time_in_slots) find_origin();
    return layout_;
  }

 private:
  /// A single column shows no separator, unless one trails it.
  [[nodiscard]] char separator_in(const TableLine& line, char separator) const {
    return !names_separator() && line.text.find(separator) == std::string::npos ? ' ' : separator;
  }

  /// A column such as `source` may be ignored if it holds addresses, but not if it may hold the ports.
  void refuse_port_numbers(const TableLine& header, char separator, std::size_t column) const {
    constexpr std::size_t port_digits = 4;
    bool any = false;
    for (const TableLine& line : lines) {
      const Fields fields = line.split(separator);
      if (line.number <= header.number || column >= fields.size() || fields[column].empty()) continue;
      const std::string_view whole = fields[column].substr(0, fields[column].find_first_of(".,"));
      if (!is_number(fields[column]) || whole.size() > port_digits) return;
      any = true;
    }
    if (!any) return;
    reject(header, fmt::format("column \"{}\" seems to hold ports; set traffic.format (for fit, --format) to "
                               "csv if so, which counts "
                               "time in slots, or to {} to leave it out",
                               header.split(separator)[column], name_of(layout_.header.format)));
  }

  /// Takes `line` as the header, with the row of units below it if there is one.
  void take_header(const TableLine& line, char separator) {
    ColumnNames names = read_names(line.split(separator), revision_);
    layout_.first_line = line.number + 1;
    const auto below = std::find_if(lines.begin(), lines.end(),
                                    [&](const TableLine& row) { return row.number > line.number; });
    if (below != lines.end() && take_units(below->split(separator), names, place(*below)))
      layout_.first_line = below->number + 1;
    lines.erase(std::remove_if(lines.begin(), lines.end(),
                               [&](const TableLine& row) { return row.number < layout_.first_line; }),
                lines.end());
    layout_.header = read_header(std::move(names), format_, place(line));
    if (classes_ > 1) take_class_column(layout_.header, place(line));
    for (const std::size_t column : layout_.header.port_like) refuse_port_numbers(line, separator, column);
    const char last = trimmed(line.text).back();
    const bool trailed =
        layout_.header.columns.size() == 1 && std::string_view(",;|").find(last) != std::string_view::npos;
    layout_.separator = trailed && revision_ != Revision::first ? last : separator_in(line, separator);
  }

  /// The separator with which the line is plainly a header, or 0. A comment must hold nothing but known
  /// names.
  [[nodiscard]] char header_separator(const TableLine& line, bool comment) const {
    return separator_of(line, [&](const Fields& fields, char candidate) {
      const ColumnNames names = read_names(fields, revision_);
      return is_header(names, true) || (!comment && candidate != ' ' && is_header(names, false));
    });
  }

  /// The same for a line that names a time among unknown columns, which shows by the numbers below it.
  [[nodiscard]] char timed_header_separator(std::size_t index) const {
    if (revision_ == Revision::first) return 0;
    return separator_of(lines[index], [&](const Fields& fields, char separator) {
      const ColumnNames names = read_names(fields, revision_);
      if (separator == ' ' || std::any_of(fields.begin(), fields.end(), is_number)) return false;
      // A row of units may come between.
      for (std::size_t row = index + 1;
           row < std::min(index + 3, lines.size()) && header_separator(lines[row], false) == 0; ++row) {
        const Fields below = lines[row].split(separator);
        for (std::size_t column = 0; column < std::min(names.size(), below.size()); ++column) {
          if (names[column].column == Column::time && is_number(below[column])) return true;
        }
      }
      return false;
    });
  }

  /// The same for a line just above the numbers, which need only be as wide as they are and half known.
  [[nodiscard]] char lax_header_separator(const TableLine& line, std::size_t width) const {
    if (revision_ == Revision::first) return 0;
    return separator_of(line, [&](const Fields& fields, char /*separator*/) {
      const ColumnNames names = read_names(fields, revision_);
      const auto known = static_cast<std::size_t>(std::count_if(
          names.begin(), names.end(), [](const ColumnName& name) { return name.column != Column::other; }));
      return names.size() == width && 2 * known >= width &&
             std::none_of(fields.begin(), fields.end(), is_number);
    });
  }

  /// Finds the separator and drops the lines above the packets. True if one of them was a header.
  bool find_start() {
    const auto is_row = [](const Fields& fields, char /*separator*/) {
      return std::all_of(fields.begin(), fields.end(),
                         [](std::string_view field) { return field.empty() || is_number(field); });
    };
    for (std::size_t index = 0; index < lines.size(); ++index) {
      const TableLine line = lines[index];
      const char plain = header_separator(line, false);
      if (const char separator = plain != 0 ? plain : timed_header_separator(index)) {
        take_header(line, separator);
        return true;
      }
      if (const char separator = separator_of(line, is_row))
        return start_at(index, separator_in(line, separator));
      if (index == std::min(max_title_rows, lines.size() - 1)) {
        reject(lines.front(),
               "not a trace: expected a header such as time,input,output, or rows of numbers, or a capture");
      }
    }
    return false;
  }

  /// The same, from the first row of numbers.
  bool start_at(std::size_t index, char separator) {
    const TableLine first = lines[index];
    const std::size_t width = first.split(separator).size();
    const TableLine above = index == 0 ? comment_ : lines[index - 1];
    const char of_comment = header_separator(comment_, true);
    const char of_above = of_comment != 0 && index == 0 ? '\0' : lax_header_separator(above, width);
    layout_.separator = separator;
    for (std::size_t title = 0; of_above == 0 && title < index; ++title) check_title(lines[title], width);
    if (of_above != 0 || of_comment != 0)
      of_above != 0 ? take_header(above, of_above) : take_header(comment_, of_comment);
    lines.erase(lines.begin(), std::find_if(lines.begin(), lines.end(), [&](const TableLine& line) {
                  return line.number >= first.number;
                }));
    layout_.first_line = first.number;
    // A single column under a name may have decimal commas.
    if (layout_.header.columns.size() != 1 || revision_ == Revision::first) layout_.separator = separator;
    return of_above != 0 || of_comment != 0;
  }

  /// A damaged first packet, or a header that we cannot read, must not pass for a title. So a title is one
  /// cell above several columns, and names none of them.
  void check_title(const TableLine& title, std::size_t width) const {
    const Fields fields = title.split(layout_.separator);
    if (fields.empty()) return;
    const bool numeric = fields.front().find_first_of("0123456789+-.") == 0 ||
                         (fields.size() == width && std::any_of(fields.begin(), fields.end(), is_number));
    const bool is_title = revision_ == Revision::first
                              ? format_ || fields.size() != width
                              : fields.size() == 1 && width > 1 && !mentions_a_column(title.text);
    if (is_title && !numeric) return;
    reject(title, fmt::format("expected numbers, or a header such as time,input,output or time,length, not "
                              "\"{:.60}\"; put # before a title",
                              title.text));
  }

  /// "0,5" is a time and a length, or one number with a decimal comma.
  [[nodiscard]] bool has_decimal_commas_alone() const {
    const auto has_point = [](const TableLine& line) { return line.text.find('.') != std::string::npos; };
    if (std::any_of(lines.begin(), lines.end(), has_point)) return false;
    if (format_) return format_ == TraceFormat::gaps || format_ == TraceFormat::times;
    const std::string_view first = trimmed(lines.front().text);
    if (first.front() == ',' || !is_number(first)) return false;
    for (const TableLine& line : lines) {
      const Fields fields = line.split(',');
      if (fields.size() == 2 &&
          (fields[1].rfind('0', 0) == 0 || fields[1].find_first_of("eE") != std::string::npos))
        return true;
    }
    reject(lines.front(),
           fmt::format("\"{:.60}\" may be a time and a length, or one number with a decimal comma; {}",
                       lines.front().text, how_to_say));
  }

  void infer_columns() {
    std::vector<bool> used(lines.front().split(layout_.separator).size());
    for (const TableLine& line : lines) {
      const Fields fields = line.split(layout_.separator);
      for (std::size_t index = 0; index < std::min(used.size(), fields.size()); ++index)
        used[index] = used[index] || !fields[index].empty();
    }
    const auto width = std::count(used.begin(), used.end(), true);
    if (!format_ && width > 2) {
      reject(lines.front(),
             fmt::format("{} columns have no names, such as time,input,output; {}", width, how_to_say));
    }
    layout_.guessed = !format_;
    layout_.header = implied_header(format_      ? *format_
                                    : width == 2 ? TraceFormat::time_length
                                                 : times_or_gaps(used.size() - 1),
                                    used);
  }

  [[nodiscard]] std::optional<double> number_in(const TableLine& line, std::size_t column) const {
    const Fields fields = line.split(layout_.separator);
    return column < fields.size() ? parse_number(fields[column], layout_.decimal_mark) : std::nullopt;
  }

  /// Decides whether a column holds times or the gaps between packets. Gaps fall about as often as they rise,
  /// and seldom reach a new maximum. Times do not fall, unless the file is wrong. Equal values tell nothing,
  /// so this reads on until enough have differed.
  [[nodiscard]] TraceFormat times_or_gaps(std::size_t column) const {
    const bool first_revision = revision_ == Revision::first;
    std::size_t rises = 0;
    std::size_t falls = 0;
    std::size_t records = 0;
    std::optional<double> previous;
    double greatest = 0;
    LineReader reader(name);
    for (std::string_view text; rises + falls < sampled_rows && reader.next(text);) {
      if (first_revision && reader.number() > lines.back().number) break;
      const std::optional<double> value = number_in({0, std::string(text)}, column);
      if (!value || reader.number() < layout_.first_line) continue;
      rises += previous && *value > *previous ? 1 : 0;
      falls += previous && *value < *previous ? 1 : 0;
      records += previous && *value > greatest ? 1 : 0;
      greatest = std::max(greatest, *value);
      previous = value;
    }
    if (4 * falls >= rises && (records <= falls || first_revision)) return TraceFormat::gaps;
    if (rises >= 16 * (falls + 1)) return TraceFormat::times;
    reject(lines.front(), fmt::format("the one column may hold times or gaps; {}", how_to_say));
  }

  /// A first stamp that is no longer than a gap counts from 0. A later one is a date or a time of day.
  void find_origin() {
    std::vector<double> times;
    for (const TableLine& line : lines) {
      if (const std::optional<double> time = number_in(line, layout_.header.time_index()))
        times.push_back(*time);
    }
    const auto long_gap = [&](double before, double after) { return after - before >= times.front(); };
    layout_.from_first = std::adjacent_find(times.begin(), times.end(), long_gap) == times.end();
  }

  std::optional<TraceFormat> format_;
  Revision revision_;
  std::uint32_t classes_;
  TableLine comment_;  // the last above the first line
  Layout layout_;
};

}  // namespace

Layout detect_layout(const std::filesystem::path& path, const TraceOptions& options) {
  return Detector(path, options).run();
}

}  // namespace switchbench::testbench
