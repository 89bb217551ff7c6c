#include "sizing/headroom.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "links/keys.hpp"
#include "reports/json.hpp"
#include "run/bench.hpp"
#include "run/children.hpp"

namespace switchbench::testbench {
namespace {

using analytic::services::Switch;

/// Sends its packets at once from input 0 to output 0, which takes none, and counts the drops.
class Jam final : public sc_core::sc_module,
                  public Source,
                  public Driver::Book,
                  public IngressPorts::Receiver,
                  public tlm::tlm_analysis_if<models::PacketEvent> {
 public:
  InputSockets in;

  Jam(const sc_core::sc_module_name& name, Port outputs, std::vector<std::uint32_t> sizes,
      std::size_t traffic_class)
      : sc_module(name),
        in("in", outputs),
        ports_("ports", in, *this),
        sizes_(std::move(sizes)),
        class_(static_cast<std::uint8_t>(traffic_class)) {}

  void generate(std::vector<Arrival>& arrivals) override {
    for (const std::uint32_t bytes : std::exchange(sizes_, {}))
      arrivals.push_back({0, 1, 0, 0, 1, 0, static_cast<std::uint16_t>(bytes), class_});
  }
  /// A fabric with lines goes by the bytes, and any other by the cells.
  void issue(const Arrival& arrival, Ticks time, Payload& write) override {
    write.tag() = {++issued_, time,         0, 0, 1, 0, arrival.bytes, 0, arrival.traffic_class,
                   false,     arrival.bytes};
    write.prepare(arrival.output);
  }
  void note_late_entry(const Payload& /*write*/, Ticks /*due*/, Ticks /*accepted*/) override {}
  [[nodiscard]] bool exhausted() const override { return sizes_.empty(); }
  tlm::tlm_response_status receive(Port /*output*/, const tlm::tlm_generic_payload& /*write*/,
                                   Ticks /*time*/) override {
    return tlm::TLM_INCOMPLETE_RESPONSE;
  }
  void write(const models::PacketEvent& /*drop*/) override { lost = true; }

  bool lost = false;

 private:
  IngressPorts ports_;
  std::vector<std::uint32_t> sizes_;
  std::uint8_t class_;
  std::uint64_t issued_ = 0;
};

bool loses(const Plan& plan, std::uint32_t headroom, std::size_t traffic_class,
           const std::vector<std::uint32_t>& sizes) {
  const auto run = [&] {
    plan.links->config.headroom = headroom;
    Instruments instruments;
    const BuiltFabric fabric = build_fabric(plan, instruments);
    // More follows than the pause lets through, so that a model which sends too much is seen to.
    std::vector<std::uint32_t> packets = sizes;
    packets.insert(packets.end(), 8, sizes.back());
    Ticks time = 0;
    for (const std::uint32_t bytes : packets)
      time += static_cast<Ticks>(plan.traffic.framing.port_time(bytes));
    Jam jam("jam", plan.config.outputs, packets, traffic_class);
    Driver driver("driver", jam, {plan.config.inputs, fabric->clock(), true, &jam});
    driver.out.bind(fabric->in);
    fabric->out.bind(jam.in);
    fabric->dropped.bind(jam);
    sc_core::sc_start(to_time(time + fabric->clock().ticks(plan.links->config.delay + Slots(8))));
    return std::string(jam.lost ? "lost" : "");
  };
  return !run_in_child(run).returned().empty();
}

}  // namespace

HeadroomAnswer size_headroom(Scenario scenario, const std::vector<FabricKind>& kinds) {
  for (const char* key :
       {"fabric.headroom", "fabric.buffer", "fabric.when_full", "fabric.policy", "fabric.alpha"})
    scenario.erase(key);
  const Plan plan = make_plan(std::move(scenario), kinds);
  const Switch promised = plan.links ? plan.links->promised : Switch{};
  const auto paused = static_cast<std::size_t>(
      std::find(promised.control.begin(), promised.control.end(), Switch::Control::pause) -
      promised.control.begin());
  if (paused == promised.classes())
    plan.scenario.reject("fabric.flow_control", "--headroom needs a class with \"pause\"");

  const Traffic& traffic = plan.traffic;
  const std::vector<std::uint32_t> any = possible_sizes(
      promised.framing, traffic.bytes.empty() ? traffic.longest_in_cells() : traffic.bytes.back().first);
  std::vector<std::uint32_t> own;
  for (const auto& [bytes, share] : traffic.bytes) own.push_back(bytes);
  if (own.empty() || traffic.has_flows() || traffic.arrivals == Arrivals::trace) own = any;
  const analytic::services::Headroom least = least_headroom(promised.framing, promised.delay, any);
  const analytic::services::WorstCase worst =
      worst_case(promised.framing, promised.delay, any, promised.pause_above);
  return {least.cells,
          least_headroom(promised.framing, promised.delay, own).cells,
          promised.framing.cell_bytes,
          least.densest_bytes,
          any.back(),
          plan.links->config.delay.count(),
          plan.config.classes.reserved,
          worst.cells - 1,
          loses(plan, worst.cells - 1, paused, worst.packets) &&
              !loses(plan, least.cells, paused, worst.packets)};
}

std::string to_text(const HeadroomAnswer& answer) {
  const auto size = [&](std::uint64_t cells) {
    return answer.cell_bytes == 0 ? fmt::format("{} cells", cells)
                                  : fmt::format("{} cells ({} bytes)", cells, cells * answer.cell_bytes);
  };
  std::string text = fmt::format("The link takes {} slots each way.\n", answer.link_delay);
  if (answer.cell_bytes != 0)
    text += fmt::format("Of packets from 64 to {} bytes, those of {} bring the most cells.\n",
                        answer.largest_bytes, answer.worst_bytes);
  if (answer.for_own_sizes != answer.headroom)
    text += fmt::format("The scenario's own sizes need only {}.\n", size(answer.for_own_sizes));
  text +=
      fmt::format("With it, the lossless classes may hold {} over all the inputs.\n", size(answer.reserved));
  return text + fmt::format("headroom: {}. ", size(answer.headroom)) +
         (answer.shown
              ? fmt::format("In simulation, the worst sequence of packets loses with {} and not with {}.\n",
                            answer.losing, answer.headroom)
              : "The simulation of the worst sequence of packets disagrees: do not build by it.\n");
}

std::string to_json(const HeadroomAnswer& answer) {
  nlohmann::ordered_json json = {
      {"format", result_format},         {"verdict", answer.shown ? "pass" : "fail"},
      {"headroom", answer.headroom},     {"loses_with", answer.losing},
      {"link_delay", answer.link_delay}, {"reserved", answer.reserved}};
  if (answer.cell_bytes != 0) {
    json.update({{"headroom_bytes", std::uint64_t{answer.headroom} * answer.cell_bytes},
                 {"worst_bytes", answer.worst_bytes},
                 {"headroom_for_own_sizes", answer.for_own_sizes}});
  }
  return json.dump(2) + "\n";
}

}  // namespace switchbench::testbench
