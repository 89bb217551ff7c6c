#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "files/text_file.hpp"
#include "traces/fields.hpp"
#include "traces/layout.hpp"

namespace switchbench::testbench {
namespace {

/// CSV, "time length" text, and lists of gaps or times.
class TextReader final : public TraceReader {
 public:
  TextReader(const std::filesystem::path& path, std::optional<TraceFormat> format)
      : name_(path.string()), layout_(detect_layout(path, format)), lines_(path) {}

  bool next(TracePacket& packet) override {
    if (!next_row()) return false;
    if (fields_.size() > layout_.columns.size()) {
      reject(fmt::format("expected {} fields at most, not {}", layout_.columns.size(), fields_.size()));
    }
    packet = {};
    for (std::size_t index = 0; index < layout_.columns.size(); ++index) {
      read_field(layout_.columns[index], index < fields_.size() ? fields_[index] : "", packet);
    }
    return true;
  }

  [[nodiscard]] TraceFormat format() const override { return layout_.format; }
  [[nodiscard]] std::string place() const override { return fmt::format("{}:{}", name_, lines_.number()); }

 private:
  bool next_row() {
    for (std::string_view line; lines_.next(line);) {
      if (lines_.number() < layout_.first_line) continue;
      if (line.find_first_not_of(" \t,;|") == std::string_view::npos) continue;
      if (layout_.columns.front() == Column::other && is_comment(line)) refuse_if_a_row(line);
      if (!split_fields(line, layout_.separator, fields_)) reject("a quote does not close");
      if (!fields_.empty()) return true;
    }
    return false;
  }

  /// Under a first column such as `id`, "#1,0.5,..." may be a packet or one that is commented out.
  void refuse_if_a_row(std::string_view line) {
    const std::size_t hash = line.find('#');
    if (line.substr(hash + 1, 1) == " ") return;
    const std::string row = std::string(line).replace(hash, 1, "_");
    split_fields(row, layout_.separator, fields_);
    const std::vector<Column>& columns = layout_.columns;
    const auto time =
        static_cast<std::size_t>(std::find(columns.begin(), columns.end(), Column::time) - columns.begin());
    if (time < fields_.size() && is_number(fields_[time]))
      reject(
          "this may be a packet or a comment; expected a first field without #, or a space after a comment's "
          "#");
  }

  void read_field(Column column, std::string_view field, TracePacket& packet) {
    const bool csv = layout_.format == TraceFormat::csv;
    if (column == Column::time) {
      packet.time = time(field);
    } else if (column == Column::input) {
      packet.input = whole("input", field, 0, "a port number from 0");
    } else if (column == Column::output) {
      packet.output = whole("output", field, 0, "a port number from 0");
    } else if (column == Column::fanout && !field.empty()) {
      packet.fanout = whole("fanout", field, 1, "a whole number of copies from 1");
    } else if (column == Column::length && !csv) {
      packet.length = whole("length", field, 1, "a whole number of bytes from 1");
    } else if (column == Column::length && !field.empty()) {
      constexpr const char* form = "a number of slots above 0";
      packet.length = number("length", field, form);
      if (packet.length == 0) refuse("length", field, form);
    }
  }

  double time(std::string_view field) {
    constexpr const char* seconds = "a number of seconds from 0";
    if (layout_.format == TraceFormat::gaps) {
      latest_ += number("gap", field, seconds);
      if (!std::isfinite(latest_)) refuse("gap", field, "a sum of gaps that is finite");
      return latest_;
    }
    const double stamp =
        number("time", field, layout_.format == TraceFormat::csv ? "a number of slots from 0" : seconds);
    if (stamp < latest_) {
      reject(fmt::format("time: goes backwards, from {} to {}; sort the rows by time", latest_, stamp));
    }
    latest_ = stamp;
    return stamp - layout_.origin;
  }

  /// Not negative. A file keeps to one decimal mark; until it has proven one, its separator implies it.
  double number(const char* name, std::string_view field, const char* form) {
    char& proven = layout_.decimal_mark;
    if (proven == 0) proven = proven_mark(field);
    const char mark = proven != 0 ? proven : layout_.separator == ';' ? ',' : '.';
    const std::optional<double> value = parse_number(field, mark);
    if (!value && is_number(field)) {
      refuse(name, field,
             fmt::format("{} with the decimal mark \"{}\" and no thousands separator", form, mark));
    }
    if (!value || *value < 0) refuse(name, field, form);
    return *value;
  }

  std::uint32_t whole(const char* name, std::string_view field, double least, const char* form) {
    const double value = number(name, field, form);
    if (value < least || value >= 0x1p32 || value != static_cast<std::uint32_t>(value))
      refuse(name, field, form);
    return static_cast<std::uint32_t>(value);
  }

  [[noreturn]] void refuse(const char* name, std::string_view field, const std::string& form) const {
    reject(fmt::format("{}: expected {}, not {}", name, form,
                       field.empty() ? "an empty field" : fmt::format("\"{}\"", field.substr(0, 60))));
  }

  std::string name_;
  Layout layout_;
  LineReader lines_;
  Fields fields_;
  double latest_ = 0;
};

}  // namespace

std::unique_ptr<TraceReader> open_text_trace(const std::filesystem::path& path,
                                             std::optional<TraceFormat> format) {
  return std::make_unique<TextReader>(path, format);
}

}  // namespace switchbench::testbench
