#include <fmt/core.h>

#include "booksim/tables.hpp"
#include "booksim/values.hpp"

namespace switchbench::testbench::booksim {
namespace {

constexpr std::int64_t max_channels = 64;
constexpr std::int64_t max_flits = 4096;
constexpr std::int64_t max_stage_delay = 100;

struct Allocator {
  std::string scheduler;
  std::int64_t iterations = 1;
};

Allocator read_allocator(const Configuration& configuration, const std::string& key) {
  const Call call = as_call(configuration.text(key));
  if ((call.name == "islip" || call.name == "pim") && call.arguments.size() <= 1)
    return {call.name,
            call.arguments.empty() ? 1 : configuration.integer_in(key, call.arguments[0], {1, 64})};
  const bool round_robin =
      call.arguments.empty() || call.arguments == std::vector<std::string>{"round_robin"};
  // Round-robin arbiters at the outputs and then at the inputs are one round of iSLIP.
  if (call.name == "separable_output_first" && round_robin) return {"islip"};
  if (call.name == "separable_input_first" && round_robin) return {"input-first"};
  configuration.reject(
      key,
      "only islip, pim, and separable_input_first or separable_output_first with round-robin "
      "arbiters can be converted");
}

Table allocator_lines(const Configuration& configuration) {
  const Allocator channels = read_allocator(configuration, "vc_allocator");
  const Allocator crossbar = read_allocator(configuration, "sw_allocator");
  if (channels.scheduler != crossbar.scheduler || channels.iterations != crossbar.iterations) {
    configuration.reject("sw_allocator",
                         fmt::format("our routers have two allocators of one kind, but vc_allocator = {}",
                                     configuration.text("vc_allocator")));
  }
  Table lines = {{"scheduler", in_quotes(crossbar.scheduler), "vc_allocator and sw_allocator"}};
  if (crossbar.scheduler != "input-first") {
    lines.push_back({"iterations", std::to_string(crossbar.iterations),
                     configuration.text("alloc_iters") == "1"
                         ? ""
                         : "BookSim's routers ignore alloc_iters, and obey islip(2) or pim(2)"});
  }
  return lines;
}

TomlLine buffer_line(const Configuration& configuration, std::int64_t channels) {
  if (configuration.integer("buf_size", {-1, max_flits * channels}) <= 0)
    return {"buffer", std::to_string(configuration.integer("vc_buf_size", {1, max_flits})), "vc_buf_size"};
  const std::int64_t flits = configuration.integer("buf_size", {channels, max_flits * channels});
  return {"buffer", std::to_string(flits / channels), "buf_size / num_vcs"};
}

Table delay_lines(const Configuration& configuration) {
  const auto delay = [&](const char* key, std::int64_t least) {
    return configuration.integer(key, {least, max_stage_delay});
  };
  const std::int64_t prepare = delay("st_prepare_delay", 0);
  const std::int64_t traversal =
      prepare + configuration.integer("st_final_delay", {prepare == 0 ? 1 : 0, max_stage_delay - prepare});
  const auto stage = [](const char* key, std::int64_t cycles, const std::string& source) {
    const std::string caution =
        cycles > 1 ? "pipelined, unlike BookSim's stage, so latency under load is less" : "";
    return TomlLine{key, std::to_string(cycles),
                    source + (source.empty() || caution.empty() ? "" : "; ") + caution};
  };
  return {stage("routing_delay", delay("routing_delay", 0), ""),
          {"vc_alloc_delay", std::to_string(delay("vc_alloc_delay", 1)), ""},
          {"switch_alloc_delay", std::to_string(delay("sw_alloc_delay", 1)), "sw_alloc_delay"},
          stage("traversal_delay", traversal, "st_prepare_delay + st_final_delay"),
          {"credit_delay", std::to_string(delay("credit_delay", 0)), ""}};
}

}  // namespace

Table node_table(const Configuration& configuration) {
  if (configuration.flag("hold_switch_for_packet") && !has_only_single_flits(configuration))
    configuration.reject("hold_switch_for_packet", "our routers allocate the switch afresh for each flit");
  const std::int64_t channels = configuration.integer("num_vcs", {1, max_channels});
  Table lines = {
      {"kind", in_quotes("crossbar"), ""},
      {"queues", in_quotes("vc"), ""},
      {"vcs", std::to_string(channels), "num_vcs"},
      buffer_line(configuration, channels),
      {"reuse", in_quotes(configuration.flag("wait_for_tail_credit") ? "empty" : "tail"),
       "wait_for_tail_credit = " + configuration.text("wait_for_tail_credit")},
      {"input_speedup", std::to_string(configuration.integer("input_speedup", {1, channels})), ""}};
  for (const Table& more : {allocator_lines(configuration), delay_lines(configuration)})
    lines.insert(lines.end(), more.begin(), more.end());
  return lines;
}

}  // namespace switchbench::testbench::booksim
