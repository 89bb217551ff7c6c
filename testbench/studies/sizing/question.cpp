#include "sizing/question.hpp"

#include <numeric>

#include "plan/plan.hpp"

namespace switchbench::testbench {
namespace {

constexpr Size largest_buffer = Size{1} << 24U;

}  // namespace

Question::Question(Scenario scenario, double loss, const std::vector<FabricKind>& kinds)
    : target(loss), scenario_(std::move(scenario)), kinds_(kinds) {
  for (const auto& [key, entry] : std::map(scenario_.entries())) {
    const bool length = key == "run.slots" || key == "run.max_slots" || key == "run.precision" ||
                        key == "run.replications" || key == "run.method" || key.rfind("run.split_", 0) == 0;
    if (length || key.rfind("expect.", 0) == 0) scenario_.erase(key);
  }
  if (scenario_.has("traffic.file")) scenario_.erase("run.warmup");  // every packet of a trace counts
  const auto accepts = [&](Size size) {
    try {
      static_cast<void>(plan(size));
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  const std::optional<Size> least = least_size(accepts, {0, largest_buffer}, 0);
  const Plan first = plan(least.value_or(1));  // with no size accepted, this says why
  const std::optional<Size> refused =
      least_size(std::not_fn(accepts), {*least, largest_buffer}, largest_buffer);
  sizes = {*least, refused.value_or(largest_buffer + 1) - 1};
  if (first.lossless()) scenario_.reject("fabric.when_full", "a fabric that stalls has no loss to size by");
  if (first.traffic.arrivals == Arrivals::saturated)
    scenario_.reject("traffic.arrivals", "saturated sources offer no load to size a buffer for");
  replay = first.traffic.arrivals == Arrivals::trace;
  const std::vector<double> rates = first.traffic.packet_rates();
  packet_rate = std::accumulate(rates.begin(), rates.end(), 0.0);
  time_scale = first.traffic.time_scale;
  ports = std::max(first.config.inputs, first.config.outputs);
}

Plan Question::plan(std::optional<Size> buffer, std::optional<std::int64_t> slots) const {
  Scenario scenario = scenario_;
  scenario.set("fabric.buffer", {buffer ? Value{*buffer} : Value{std::string("unlimited")}, "size"});
  if (!buffer) {
    for (const char* key : {"fabric.when_full", "fabric.policy", "fabric.alpha"}) scenario.erase(key);
  }
  if (slots) {
    scenario.set("run.slots", {{*slots}, "size"});
    scenario.set("run.precision", {{1.0}, "size"});  // it concerns delay
  }
  return make_plan(std::move(scenario), kinds_);
}

Plan Question::plan_to_split(Size buffer) const {
  Question without_rtl = *this;
  if (scenario_.peek_word("fabric.arbiter_policy") != "own") {
    for (const char* key : {"fabric.rtl", "fabric.arbiter_policy"}) without_rtl.scenario_.erase(key);
  }
  return without_rtl.plan(buffer);
}

}  // namespace switchbench::testbench
