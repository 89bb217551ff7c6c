#include "reports/json.hpp"

#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "monitors/class_metrics.hpp"

namespace switchbench::testbench {
namespace {

using Json = nlohmann::ordered_json;

Json value_json(const Value& value) {
  if (const auto* flag = std::get_if<bool>(&value.data)) return *flag;
  if (const auto* integer = std::get_if<std::int64_t>(&value.data)) return *integer;
  if (const auto* number = std::get_if<double>(&value.data)) return *number;
  if (const auto* text = std::get_if<std::string>(&value.data)) return *text;
  Json list = Json::array();
  for (const Value& item : std::get<Value::List>(value.data)) list.push_back(value_json(item));
  return list;
}

Json scenario_json(const Settings& settings) {
  Json tables = Json::object();
  for (const auto& [key, value] : settings) {
    Json* place = &tables;
    for (std::size_t start = 0; start <= key.size();) {
      const std::size_t dot = std::min(key.find('.', start), key.size());
      place = &(*place)[key.substr(start, dot - start)];
      start = dot + 1;
    }
    *place = value_json(value);
  }
  return tables;
}

Json estimate_json(const Estimate& estimate) {
  Json json = {{"value", estimate.value}, {"half_width", estimate.half_width()}};
  if (estimate.none_seen) json["upper_bound"] = estimate.interval.most;
  if (estimate.statistic == Statistic::frequency && std::isfinite(estimate.half_width()))
    json["interval"] = {estimate.interval.least, estimate.interval.most};
  if (estimate.episodes) json["episodes"] = *estimate.episodes;
  return json;
}

Json slowdown_json(const SlowdownBin& bin) {
  Json json = {{"sizes", {bin.sizes.least, bin.sizes.most}}, {"flows", bin.flows}, {"lossy", bin.lossy}};
  if (bin.flows == 0) return json;
  json["mean"] = estimate_json(bin.mean);
  json["median"] = estimate_json(bin.median);
  json["p99"] = estimate_json(bin.p99);
  return json;
}

Json network_json(const NetworkLoads& network) {
  const auto place = [&](NetworkLoads::Place at) {
    return at.is_end ? Json(at.index) : Json(network.nodes[at.index].name);
  };
  Json nodes = Json::array();
  for (const auto& [name, x, y] : network.nodes) nodes.push_back({{"name", name}, {"x", x}, {"y", y}});
  Json links = Json::array();
  for (const auto& [from, to, load] : network.links)
    links.push_back({{"from", place(from)}, {"to", place(to)}, {"load", load}});
  return {{"nodes", std::move(nodes)}, {"links", std::move(links)}};
}

Json check_json(const Check& check) {
  Json json = {{"name", check.name}, {"verdict", name_of(check.verdict)}, {"detail", check.detail}};
  if (check.comparison) {
    json["metric"] = check.comparison->metric;
    json["model"] = check.comparison->model;
    json["error"] = check.comparison->error ? Json(*check.comparison->error) : Json();
  }
  return json;
}

}  // namespace

std::string to_json(const Result& result) {
  Json json = {{"format", result_format},
               {"scenario", scenario_json(result.scenario)},
               {"verdict", name_of(result.verdict)}};
  for (const auto& [metric, evidence] : result.evidence) json["evidence"][metric] = name_of(evidence);
  Json figures = {{"predicted", Json::object()}};
  if (const std::optional<Observation>& observed = result.observed) {
    json["digest"] = fmt::format("{:016x}", observed->digest);
    json["counts"] = {{"offered", observed->counts.offered},
                      {"delivered", observed->counts.delivered},
                      {"dropped", observed->counts.dropped},
                      {"in_flight", observed->counts.in_flight}};
    json["window"] = {{"warmup", observed->warmup.count()}, {"slots", observed->window.count()}};
    json["pipeline_cycles"] = observed->pipeline.count();
    figures = {{"measured", Json::object()}, {"predicted", Json::object()}};
  }
  json.update(figures);
  json["ports"] = Json(result.inputs, figures);

  if (const auto shares = result.scenario.find("traffic.classes"); shares != result.scenario.end())
    json["classes"] = Json(std::get<Value::List>(shares->second.data).size(), figures);

  const auto place = [&](const char* part, std::optional<Port> port, const std::string& name) -> Json& {
    const auto [traffic_class, metric] = split_class(name);
    return (traffic_class ? json["classes"][*traffic_class]
            : port        ? json["ports"][*port]
                          : json)[part][metric];
  };
  for (const Prediction& prediction : result.predicted)
    place("predicted", prediction.port, prediction.metric)[prediction.model] = prediction.value;
  if (result.observed) {
    for (const Measurement& measurement : result.observed->measured) {
      place("measured", measurement.port, measurement.metric) = estimate_json(measurement.estimate);
    }
    json["delay_tail"] = result.observed->delay_tail;
    if (const Timeline& timeline = result.observed->timeline; !timeline.cells.empty())
      json["timeline"] = {
          {"step", timeline.step.count()}, {"cells", timeline.cells}, {"stopped", timeline.stopped}};
    for (const SlowdownBin& bin : result.observed->slowdown_by_size)
      json["slowdown_by_size"].push_back(slowdown_json(bin));
    if (!result.observed->network.links.empty()) json["network"] = network_json(result.observed->network);
  }
  if (result.twin) {
    for (const auto& [metric, port, gap] : result.twin->differences)
      place("twin_difference", port, metric) = {{"value", gap.value}, {"half_width", gap.half_width()}};
    json["twin_delay_tail"] = result.twin->delay_tail;
  }
  json["checks"] = Json::array();
  for (const Check& check : result.checks) json["checks"].push_back(check_json(check));
  json["notes"] = result.notes;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace switchbench::testbench
