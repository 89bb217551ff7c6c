#include "traces/layout.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "files/text_file.hpp"
#include "scenario/words.hpp"
#include "traces/fields.hpp"

namespace switchbench::testbench {
namespace {

constexpr std::size_t sampled_rows = 256;
constexpr std::size_t max_title_rows = 32;
constexpr std::string_view separators = ";|\t ,";  // the comma last, since it may be a decimal mark
constexpr const char* how_to_say = "add a header, or set traffic.format (for fit, --format)";

struct Line {
  std::uint64_t number;
  std::string text;
};

/// One run of `detect_layout`.
class Detector {
 public:
  Detector(const std::filesystem::path& path, std::optional<TraceFormat> format)
      : name_(path.string()), format_(format) {
    LineReader reader(path);
    for (std::string_view line; lines_.size() < sampled_rows && reader.next(line);) {
      const std::size_t first = line.find_first_not_of(" \t,;|\"");
      if (first == std::string_view::npos) continue;
      if (lines_.empty() && lower_case(line.substr(first, 4)) == "sep=" && line.size() > first + 4) {
        candidates_ = line.substr(first + 4, 1);
      } else if (!is_comment(line)) {
        lines_.push_back({reader.number(), std::string(line)});
      } else if (lines_.empty()) {
        comment_ = {reader.number(), std::string(line.substr(first + 1))};
      }
    }
  }

  Layout run() {
    const bool named = find_start();
    if (lines_.empty())
      throw InputError(name_ + ": the trace has no packets (a row that starts with # is a comment)");
    if (!named && layout_.separator == ',' && candidates_.size() > 1 && has_decimal_commas_alone())
      layout_.separator = ' ';
    for (const Line& line : lines_) {
      for (const std::string_view field : split(line, layout_.separator)) {
        if (layout_.decimal_mark == 0) layout_.decimal_mark = proven_mark(field);
      }
    }
    if (!named) infer_columns();
    if (layout_.format == TraceFormat::times || layout_.format == TraceFormat::time_length) find_origin();
    return layout_;
  }

 private:
  static Fields split(const Line& line, char separator) {
    Fields fields;
    split_fields(line.text, separator, fields);
    return fields;
  }

  [[nodiscard]] std::string place(const Line& line) const { return fmt::format("{}:{}", name_, line.number); }

  [[noreturn]] void reject(const Line& line, const std::string& cause) const {
    throw InputError(place(line) + ": " + cause);
  }

  /// The separator that cuts the line into the most fields that `fit` accepts, or 0.
  template <class Fit>
  [[nodiscard]] char separator_of(const Line& line, Fit fit) const {
    char best = 0;
    std::size_t most = 0;
    for (const char separator : candidates_) {
      const Fields fields = split(line, separator);
      if (fields.size() <= most || (separator == ',' && most > 1) || !fit(fields, separator)) continue;
      // Blanks beside another separator are padding.
      const auto padded = [](std::string_view field) {
        constexpr std::string_view others = ",;|";
        return field.find_first_of(others) == 0 ||
               (!field.empty() && others.find(field.back()) != others.npos);
      };
      if (separator == ' ' && std::any_of(fields.begin(), fields.end(), padded)) continue;
      best = separator;
      most = fields.size();
    }
    return best;
  }

  /// A single column shows no separator, unless one trails it.
  [[nodiscard]] char separator_in(const Line& line, char separator) const {
    return candidates_.size() > 1 && line.text.find(separator) == std::string::npos ? ' ' : separator;
  }

  /// A column such as `source` may be ignored if it holds addresses, but not if it may hold the ports.
  void refuse_port_numbers(const Line& header, char separator, std::size_t column) const {
    constexpr std::size_t port_digits = 4;
    bool any = false;
    for (const Line& line : lines_) {
      const Fields fields = split(line, separator);
      if (line.number <= header.number || column >= fields.size() || fields[column].empty()) continue;
      const std::string_view whole = fields[column].substr(0, fields[column].find_first_of(".,"));
      if (!is_number(fields[column]) || whole.size() > port_digits) return;
      any = true;
    }
    if (!any) return;
    reject(header,
           fmt::format("column \"{}\" seems to hold ports; expected the columns time, input, output and "
                       "optionally length, in slots, or traffic.format = \"time-length\" for seconds and "
                       "bytes without ports",
                       split(header, separator)[column]));
  }

  /// A comment counts only if it holds nothing but known names.
  bool take_header(const Line& line, bool comment) {
    const char separator = separator_of(line, [&](const Fields& fields, char candidate) {
      return is_header(fields, true) || (!comment && candidate != ' ' && is_header(fields, false));
    });
    if (separator == 0) return false;
    const Header header = read_header(split(line, separator), format_, place(line));
    for (const std::size_t column : header.port_like) refuse_port_numbers(line, separator, column);
    layout_.first_line = line.number + 1;
    layout_.format = header.format;
    layout_.columns = header.columns;
    layout_.separator = separator_in(line, separator);
    return true;
  }

  /// Finds the separator and drops the lines above the packets. True if one of them was a header.
  bool find_start() {
    for (auto line = lines_.begin(); line != lines_.end(); ++line) {
      if (take_header(*line, false)) {
        lines_.erase(lines_.begin(), line + 1);
        return true;
      }
      const char separator = separator_of(*line, [](const Fields& fields, char /*separator*/) {
        return std::all_of(fields.begin(), fields.end(), is_number);
      });
      if (separator != 0) {
        const bool named = take_header(comment_, true);
        layout_.first_line = line->number;
        layout_.separator = separator_in(*line, separator);
        std::for_each(lines_.begin(), line, [&](const Line& title) { check_title(title, *line); });
        lines_.erase(lines_.begin(), line);
        return named;
      }
      if (line == lines_.begin() + std::min(max_title_rows, lines_.size() - 1)) {
        reject(lines_.front(),
               "not a trace: expected a header such as time,input,output, or rows of numbers, or a capture");
      }
    }
    return false;
  }

  /// A damaged first packet, or a header that we cannot read, must not pass for a title.
  void check_title(const Line& title, const Line& first) const {
    const Fields fields = split(title, layout_.separator);
    const bool as_wide = fields.size() == split(first, layout_.separator).size();
    if (fields.empty()) return;
    const bool numeric = fields.front().find_first_of("0123456789+-.") == 0 ||
                         (as_wide && std::any_of(fields.begin(), fields.end(), is_number));
    if (!numeric && (format_ || !as_wide)) return;
    reject(title, fmt::format("expected numbers, or a header such as time,input,output or time,length, not "
                              "\"{:.60}\"; put # before a title",
                              title.text));
  }

  /// "0,5" is a time and a length, or one number with a decimal comma.
  [[nodiscard]] bool has_decimal_commas_alone() const {
    const auto has_point = [](const Line& line) { return line.text.find('.') != std::string::npos; };
    if (std::any_of(lines_.begin(), lines_.end(), has_point)) return false;
    if (format_) return format_ == TraceFormat::gaps || format_ == TraceFormat::times;
    if (!is_number(trimmed(lines_.front().text))) return false;
    for (const Line& line : lines_) {
      const Fields fields = split(line, ',');
      if (fields.size() == 2 &&
          (fields[1].rfind('0', 0) == 0 || fields[1].find_first_of("eE") != std::string::npos))
        return true;
    }
    reject(lines_.front(),
           fmt::format("\"{:.60}\" may be a time and a length, or one number with a decimal comma; {}",
                       lines_.front().text, how_to_say));
  }

  void infer_columns() {
    const std::size_t width = split(lines_.front(), layout_.separator).size();
    if (!format_ && width > 2) {
      reject(lines_.front(),
             fmt::format("{} columns have no names, such as time,input,output; {}", width, how_to_say));
    }
    layout_.format = format_ ? *format_ : width == 2 ? TraceFormat::time_length : times_or_gaps();
    if (layout_.format == TraceFormat::csv) {
      layout_.columns = {Column::time, Column::input, Column::output, Column::length, Column::fanout};
    } else {
      layout_.columns = {Column::time};
      if (layout_.format == TraceFormat::time_length) layout_.columns.push_back(Column::length);
    }
  }

  [[nodiscard]] std::vector<double> first_times() const {
    const auto column = static_cast<std::size_t>(
        layout_.columns.empty() ? 0
                                : std::find(layout_.columns.begin(), layout_.columns.end(), Column::time) -
                                      layout_.columns.begin());
    std::vector<double> times;
    for (const Line& line : lines_) {
      const Fields fields = split(line, layout_.separator);
      if (column >= fields.size()) continue;
      if (const auto time = parse_number(fields[column], layout_.decimal_mark)) times.push_back(*time);
    }
    return times;
  }

  /// Gaps fall about as often as they rise. Times do not fall, unless the file is wrong.
  [[nodiscard]] TraceFormat times_or_gaps() const {
    const std::vector<double> values = first_times();
    std::size_t rises = 0;
    std::size_t falls = 0;
    for (std::size_t row = 1; row < values.size(); ++row) {
      rises += values[row] > values[row - 1] ? 1 : 0;
      falls += values[row] < values[row - 1] ? 1 : 0;
    }
    if (4 * falls >= rises) return TraceFormat::gaps;
    if (rises >= 16 * (falls + 1)) return TraceFormat::times;
    reject(lines_.front(), fmt::format("the one column may hold times or gaps; {}", how_to_say));
  }

  /// A first stamp that is no longer than a gap counts from 0. A later one is a date or a time of day.
  void find_origin() {
    const std::vector<double> times = first_times();
    for (std::size_t row = 1; row < times.size(); ++row) {
      if (times[row] - times[row - 1] >= times.front()) return;
    }
    if (!times.empty()) layout_.origin = times.front();
  }

  std::string name_;
  std::optional<TraceFormat> format_;
  std::string candidates_{separators};
  std::vector<Line> lines_;
  Line comment_{};  // the last above the first line
  Layout layout_;
};

}  // namespace

Layout detect_layout(const std::filesystem::path& path, std::optional<TraceFormat> format) {
  return Detector(path, format).run();
}

}  // namespace switchbench::testbench
