#include "sweep/outcome.hpp"

#include <fstream>

#include <nlohmann/json.hpp>

#include "monitors/class_metrics.hpp"
#include "reports/html.hpp"
#include "reports/json.hpp"

namespace switchbench::testbench {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::uintmax_t detail_budget_bytes = std::uintmax_t{64} << 20U;

std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

/// An object with one more member, which is JSON already.
std::string with_member(const Json& object, const std::string& name, const std::string& json) {
  std::string text = dump(object);
  text.back() = ',';
  return text + dump(name) + ":" + json + "}";
}

void add_sentence(std::string& note, const std::string& sentence) {
  if (!note.empty() && !sentence.empty()) note += note.back() == '.' ? " " : "; ";
  note += sentence;
}

void add_cells(const Json& figures, const std::string& prefix, std::vector<Cell>& cells) {
  for (const char* part : {"measured", "predicted"}) {
    if (!figures.contains(part)) continue;
    for (const auto& [own, values] : figures.at(part).items()) {
      const std::string metric = prefix + own;
      for (const auto& [name, value] : values.items()) {
        if (value.is_number())
          cells.push_back({metric, name == "value" ? metric : metric + "_" + name, value.get<double>()});
      }
    }
  }
}

std::vector<Cell> cells_of(const Json& result) {
  std::vector<Cell> cells;
  add_cells(result, "", cells);
  for (std::size_t index = 0; result.contains("classes") && index < result.at("classes").size(); ++index)
    add_cells(result.at("classes")[index], of_class(index, ""), cells);
  if (result.contains("window"))
    cells.push_back({"slots", "slots", result.at("window").at("slots").get<double>()});
  return cells;
}

Outcome summarise(const Json& result) {
  Outcome outcome{
      result.at("verdict").get<std::string>(), {}, result.value("digest", ""), cells_of(result), {}};
  for (const Json& check : result.at("checks")) {
    if (check.at("verdict") == "fail")
      add_sentence(outcome.note,
                   check.at("name").get<std::string>() + ": " + check.at("detail").get<std::string>());
  }
  const Json& notes = result.at("notes");
  // A run's last note explains its verdict.
  if (outcome.verdict != "pass" && outcome.note.empty() && !notes.empty())
    outcome.note = notes.back().get<std::string>();
  return outcome;
}

Json figure_json(const Figure& figure) {
  Json json = {{"title", figure.title}, {"x", figure.x}, {"y", figure.y}, {"where", Json::array()}};
  if (figure.log) json["log"] = *figure.log;
  if (figure.port) json["port"] = *figure.port;
  for (const auto& [key, value] : figure.where) json["where"].push_back(Json::array({key, value}));
  return json;
}

std::string point_json(const Sweep& sweep, const Point& point, const Outcome& outcome) {
  Json json = {
      {"values", {{"scenario", point.scenario}}}, {"verdict", outcome.verdict}, {"note", outcome.note}};
  for (std::size_t axis = 0; axis < sweep.axes.size(); ++axis) {
    json["values"][sweep.axes[axis].key] = point.values[axis];
  }
  if (outcome.json.empty()) return dump(json);
  json["toml"] = point.job->toml;
  return with_member(json, "result", outcome.json);
}

std::string sweep_json(const Sweep& sweep, const std::string& points) {
  Json json = {{"title", sweep.title}, {"keys", Json::array()}, {"figures", Json::array()}};
  if (sweep.scenarios.size() > 1 || sweep.axes.empty()) json["keys"].push_back("scenario");
  for (const Axis& axis : sweep.axes) json["keys"].push_back(axis.key);
  for (const Figure& figure : sweep.figures) json["figures"].push_back(figure_json(figure));
  return with_member(json, "points", "[" + points + "]");
}

}  // namespace

std::optional<Outcome> read_outcome(const std::filesystem::path& file, std::size_t points) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error) return std::nullopt;
  try {
    Json result = Json::parse(std::ifstream(file));
    if (result.at("format") != result_format) return std::nullopt;
    Outcome outcome = summarise(result);
    if (size * points > detail_budget_bytes) {
      for (const char* detail : {"ports", "delay_tail", "timeline", "network", "checks"})
        result.erase(detail);
      result["notes"].push_back(
          "This sweep is too large for the report to hold ports and checks: see points/" +
          file.filename().string() + ".");
    }
    result.erase("scenario");
    outcome.json = dump(result);
    return outcome;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

Outcome failed_outcome(const ChildOutcome& ended) {
  return {ended.kind == ChildOutcome::Kind::bad_input ? "invalid" : "crashed", ended.text, {}, {}, {}};
}

Outcome outcome_of(const Point& point, const Outcomes& outcomes) {
  if (!point.job) return failed_outcome({ChildOutcome::Kind::bad_input, point.note});
  const auto found = outcomes.find(point.job->id);
  Outcome outcome = found == outcomes.end() ? Outcome{} : found->second;
  add_sentence(outcome.note, point.note);
  return outcome;
}

std::string to_html(const Study& study, const std::vector<Point>& points, const Outcomes& outcomes,
                    const std::string& command) {
  std::vector<std::string> lists(study.sweeps.size());
  for (const Point& point : points) {
    std::string& list = lists[point.sweep];
    list += (list.empty() ? "" : ",\n") +
            point_json(study.sweeps[point.sweep], point, outcome_of(point, outcomes));
  }
  std::string sweeps;
  for (std::size_t index = 0; index < lists.size(); ++index) {
    sweeps += (index == 0 ? "" : ",") + sweep_json(study.sweeps[index], lists[index]);
  }
  const Json heading = {{"title", study.title}, {"summary", study.summary}, {"command", command}};
  return html_page(R"({"study":)" + with_member(heading, "sweeps", "[" + sweeps + "]") + "}");
}

}  // namespace switchbench::testbench
