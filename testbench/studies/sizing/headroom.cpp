#include "sizing/headroom.hpp"

#include <map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "reports/json.hpp"
#include "sizing/buffers.hpp"
#include "sizing/pause_trial.hpp"
#include "sizing/search.hpp"

namespace switchbench::testbench {
namespace {

using analytic::services::Switch;

std::vector<std::uint32_t> own_sizes(const Plan& plan) {
  const Traffic& traffic = plan.traffic;
  const analytic::services::Framing& framing = plan.links->promised.framing;
  if (traffic.bytes.empty()) return possible_sizes(framing, traffic.longest_in_cells());
  if (traffic.has_flows() || traffic.arrivals == Arrivals::trace)
    return possible_sizes(framing, traffic.bytes.back().first);
  std::vector<std::uint32_t> sizes;
  for (const auto& [bytes, share] : traffic.bytes) sizes.push_back(bytes);
  return sizes;
}

HeadroomAnswer::Ports size_port(const Plan& plan, const PortHeadroom& port, std::uint8_t traffic_class) {
  const analytic::services::Framing& framing = plan.links->promised.framing;
  const analytic::services::PauseLoop& loop = port.loop;
  const std::optional<models::Lines>& lines = plan.config.lines;
  HeadroomAnswer::Ports answer{0,
                               !lines                     ? 0
                               : lines->port_gbps.empty() ? lines->gbps
                                                          : lines->port_gbps[loop.port],
                               port.least.cells, least_headroom(framing, loop, own_sizes(plan)).cells,
                               port.least.densest_bytes};
  const auto unit = static_cast<double>(lines ? sc_core::sc_time(1, sc_core::SC_NS).value() : framing.slot);
  for (const auto& [name, ticks] : {std::pair("cable", loop.cable),
                                    {"reverse_frame", loop.reverse_frame},
                                    {"pause_frame", loop.pause_frame},
                                    {"response", loop.response}})
    answer.loop.emplace_back(name, static_cast<double>(ticks) / unit);
  if (const std::optional<std::uint32_t> bytes = analytic::services::allowed_response_bytes(answer.gbps);
      bytes && !plan.scenario.has("fabric.response_ns")) {
    analytic::services::PauseLoop slower = loop;
    slower.response = framing.ticks(*bytes, loop.port);
    answer.allowed_response_ns = static_cast<double>(slower.response) / unit;
    answer.with_allowed_response =
        least_headroom(framing, slower, possible_sizes(framing, plan.links->max_frame)).cells;
  }
  const PauseTrial trial(plan, port, traffic_class);
  const std::optional<Size> enough =
      least_size([&](Size cells) { return !trial.loses_with(static_cast<std::uint32_t>(cells)); },
                 {0, answer.headroom}, answer.headroom);
  answer.shown = enough > 0;
  answer.losing = static_cast<std::uint32_t>(answer.shown ? *enough - 1 : answer.headroom);
  return answer;
}

std::string cells_in_words(const HeadroomAnswer& answer, std::uint64_t cells) {
  return answer.cell_bytes == 0 ? fmt::format("{} cells", cells)
                                : fmt::format("{} cells ({} bytes)", cells, cells * answer.cell_bytes);
}

/// The terms of the sum, and what it assumes.
std::string terms_of(const HeadroomAnswer& answer, const HeadroomAnswer::Ports& ports) {
  const bool lines = answer.cell_bytes != 0;
  const std::array<std::string, 4> labels = {
      "the link, both ways",
      fmt::format("a frame of {} bytes that has just begun the other way", answer.largest), "the pause frame",
      answer.has_response ? "the sender's response" : "the sender's response, assumed"};
  std::string text = lines ? fmt::format("At {:g} Gb/s, a pause takes\n", ports.gbps) : "A pause takes\n";
  const auto add_time = [&](const std::string& label, double time) {
    text += lines ? fmt::format("  {:<56}{:>10.2f} ns {:>9.0f} bytes\n", label, time, time * ports.gbps / 8)
                  : fmt::format("  {:<56}{:>10g} slots\n", label, time);
  };
  double total = 0;
  for (std::size_t index = 0; index < labels.size(); ++index) {
    total += ports.loop[index].second;
    if (lines || index == 0 || index == 3) add_time(labels[index], ports.loop[index].second);
  }
  add_time("in all", total);
  const std::uint32_t last = total > 0 ? answer.largest_cells : 0;
  text += fmt::format(
      "The input must hold\n  {:<56}{:>10} cells\n  {:<56}{:>10} cells\n  {:<56}{:>10} cells\n",
      "the largest packet, which crosses the pause level", answer.largest_cells,
      lines ? fmt::format("that time full of the densest frames, of {} bytes", ports.worst_bytes)
            : "what is sent in that time",
      ports.headroom - answer.largest_cells - last, "the largest again, begun at the last moment", last);
  if (ports.for_own_sizes != ports.headroom)
    text +=
        fmt::format("The scenario's own sizes need only {}.\n", cells_in_words(answer, ports.for_own_sizes));
  if (ports.allowed_response_ns != 0) {
    text += fmt::format(
        "IEEE 802.3 allows a sender {:g} ns to respond, which would add {} cells and make {}. "
        "Set fabric.response_ns to your sender's.\n",
        ports.allowed_response_ns, ports.with_allowed_response - ports.headroom, ports.with_allowed_response);
  } else if (lines && !answer.has_response) {
    text += "We know no allowance of IEEE 802.3's for this rate. Set fabric.response_ns to your sender's.\n";
  }
  return text;
}

nlohmann::ordered_json json_of(const HeadroomAnswer& answer, const HeadroomAnswer::Ports& ports) {
  nlohmann::ordered_json json = {{"headroom", ports.headroom}, {"loses_with", ports.losing}};
  for (const auto& [name, time] : ports.loop)
    json[answer.cell_bytes != 0 ? "loop_ns" : "loop_slots"][name] = time;
  if (answer.cell_bytes == 0) return json;
  json.update({{"headroom_bytes", std::uint64_t{ports.headroom} * answer.cell_bytes},
               {"worst_bytes", ports.worst_bytes},
               {"headroom_for_own_sizes", ports.for_own_sizes}});
  if (ports.allowed_response_ns != 0)
    json["ieee_802_3"] = {{"response_ns", ports.allowed_response_ns},
                          {"headroom", ports.with_allowed_response}};
  return json;
}

}  // namespace

bool HeadroomAnswer::is_shown() const {
  return std::all_of(speeds.begin(), speeds.end(), [](const Ports& ports) { return ports.shown; });
}

HeadroomAnswer size_headroom(Scenario scenario, const std::vector<FabricKind>& kinds) {
  if (switch_table(scenario) != "fabric.") {
    scenario.reject("fabric.kind",
                    "--headroom knows the worst case of one switch, and not of a network's links");
  }
  if (scenario.has("fabric.pause_alpha") && !scenario.has("fabric.pause_above"))
    scenario.set("fabric.pause_above", {{std::int64_t{0}}, "size"});
  for (const char* key : {"fabric.headroom", "fabric.shared_headroom", "fabric.pause_alpha", "fabric.buffer",
                          "fabric.when_full", "fabric.policy", "fabric.alpha"})
    scenario.erase(key);
  const Plan plan = make_plan(std::move(scenario), kinds);
  const Switch promised = plan.links ? plan.links->promised : Switch{};
  const auto paused = static_cast<std::uint8_t>(
      std::find(promised.control.begin(), promised.control.end(), Switch::Control::pause) -
      promised.control.begin());
  if (paused == promised.classes())
    plan.scenario.reject("fabric.flow_control", "--headroom needs a class with \"pause\"");

  const models::LinkConfig& links = plan.links->config;
  const std::uint32_t largest = plan.links->max_frame;
  HeadroomAnswer answer{{},
                        promised.framing.cell_bytes,
                        largest,
                        promised.framing.cells(largest),
                        plan.scenario.has("fabric.response_ns"),
                        links.delay.count() + (links.cable != 0 ? 1 : 0),
                        plan.config.classes.reserved};
  std::map<double, HeadroomAnswer::Ports, std::greater<>> speeds;
  for (const PortHeadroom& port : least_headrooms(plan.config, links, largest)) {
    HeadroomAnswer::Ports& alike = speeds[promised.framing.speed(port.loop.port)];
    if (alike.count == 0) alike = size_port(plan, port, paused);
    ++alike.count;
  }
  for (const auto& [speed, ports] : speeds) answer.speeds.push_back(ports);
  return answer;
}

std::string to_text(const HeadroomAnswer& answer) {
  std::string text;
  for (const HeadroomAnswer::Ports& ports : answer.speeds) text += terms_of(answer, ports) + "\n";
  if (answer.cell_bytes != 0)
    text += fmt::format(
        "Frames have 64 to {} bytes (fabric.max_frame), and 20 more on the line. Count the delays of "
        "the PHYs and MACs in fabric.response_ns.\n",
        answer.largest);
  text += fmt::format("The lossless classes need {} set aside over all the inputs.\n",
                      cells_in_words(answer, answer.reserved));
  for (const HeadroomAnswer::Ports& ports : answer.speeds) {
    text += fmt::format("headroom: {}{}. ", cells_in_words(answer, ports.headroom),
                        answer.speeds.size() > 1 ? fmt::format(" at {:g} Gb/s", ports.gbps) : "");
    text += ports.shown ? fmt::format("In simulation, the worst case loses with {} and not with {}.\n",
                                      ports.losing, ports.headroom)
                        : "The simulation of the worst case disagrees: do not build by it.\n";
  }
  return text;
}

std::string to_json(const HeadroomAnswer& answer) {
  nlohmann::ordered_json json = {{"format", result_format}, {"verdict", answer.is_shown() ? "pass" : "fail"}};
  json.update(json_of(answer, answer.speeds.front()));
  json.update({{"link_delay", answer.link_delay}, {"reserved", answer.reserved}});
  if (answer.cell_bytes == 0) return json.dump(2) + "\n";
  json["max_frame"] = answer.largest;
  for (const HeadroomAnswer::Ports& ports : answer.speeds) {
    json["speeds"].push_back({{"port_gbps", ports.gbps}, {"inputs", ports.count}});
    json["speeds"].back().update(json_of(answer, ports));
  }
  return json.dump(2) + "\n";
}

}  // namespace switchbench::testbench
