#include <cmath>

#include <fmt/core.h>

#include "calibration/modes.hpp"

namespace switchbench::calibration {
namespace {

/// What the last port carries when it always has a packet, less the `load` of the ports ahead. It falls
/// through zero at saturation, because under acyclic service no port affects those ahead of it.
double last_ports_margin(const Runner& runner, Point point, double load) {
  const auto last = static_cast<Port>(std::stoul(point.at("fabric.ports")) - 1);
  std::string loads = "[";
  for (Port port = 0; port < last; ++port) loads += fmt::format("{:.6g},", load);
  point["traffic.load"] = loads + point.at("traffic.mean_fanout") + "]";
  point["fabric.buffer"] = "1000";
  point["run.slots"] = "200000";
  return find_estimate(runner.run({point}).front().measured, "throughput", last)->value - load;
}

}  // namespace

bool measure_saturation(const Request& request) {
  if (request.kind != "copy-network") return true;
  const Block networks{{"fabric.kind", {request.kind}},
                       {"fabric.scheduler", {"acyclic"}},
                       {"fabric.split", {"false", "true"}},
                       {"fabric.ports", {"8", "32", "64"}},
                       {"traffic.fanout", {"fixed", "geometric"}},
                       {"traffic.mean_fanout", {"2", "4"}}};
  constexpr double target = 0.02;
  bool met = true;
  for (const Point& point : grid_points({networks})) {
    const double predicted = request.runner.saturation_of(point);
    const double below = last_ports_margin(request.runner, point, predicted * (1 - target));
    const double at = last_ports_margin(request.runner, point, predicted);
    const double measured = predicted * (1 + target * at / (below - at));
    const double error = predicted / measured - 1;
    fmt::print("{:.4f} predicted, {:.4f} measured, {:+.1f}%: {}\n", predicted, measured, 100 * error,
               to_text(point));
    met = met && std::abs(error) <= target;
  }
  return met;
}

}  // namespace switchbench::calibration
