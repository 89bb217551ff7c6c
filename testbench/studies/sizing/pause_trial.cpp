#include "sizing/pause_trial.hpp"

#include <map>

#include <switchbench/models/slotted_fabric.hpp>

#include "run/archive.hpp"
#include "run/bench.hpp"
#include "run/children.hpp"

namespace switchbench::testbench {
namespace {

/// Sends packets in given slots, takes none from one output, and notes what happens.
class BlockingHarness final : public sc_core::sc_module,
                              public Source,
                              public Driver::Book,
                              public IngressPorts::Receiver,
                              public tlm::tlm_analysis_if<models::PacketEvent>,
                              public tlm::tlm_analysis_if<models::SlotRecord> {
 public:
  InputSockets in;
  std::multimap<std::uint64_t, Arrival> script;
  bool lost = false;
  std::optional<Ticks> other_frame;  ///< The first bit of the one that another output sent.

  BlockingHarness(const sc_core::sc_module_name& name, Port outputs, Port blocked)
      : sc_module(name), in("in", outputs), ports_("ports", in, *this), blocked_(blocked) {}

  void generate(std::vector<Arrival>& arrivals) override {
    for (; !script.empty() && script.begin()->first == slot_; script.erase(script.begin()))
      arrivals.push_back(script.begin()->second);
    ++slot_;
  }
  /// A fabric with lines goes by the bytes, and any other by the cells.
  void issue(const Arrival& arrival, Ticks time, Payload& write) override {
    write.tag() = {++issued_, time,         0, 0, 1, 0, arrival.bytes, 0, arrival.traffic_class,
                   false,     arrival.bytes};
    write.prepare(arrival.output);
  }
  void note_late_entry(const Payload& /*write*/, Ticks /*due*/, Ticks /*accepted*/) override {}
  [[nodiscard]] bool exhausted() const override { return script.empty(); }
  tlm::tlm_response_status receive(Port output, const tlm::tlm_generic_payload& /*write*/,
                                   Ticks /*time*/) override {
    return output == blocked_ ? tlm::TLM_INCOMPLETE_RESPONSE : tlm::TLM_OK_RESPONSE;
  }
  void write(const models::PacketEvent& /*drop*/) override { lost = true; }
  void write(const models::SlotRecord& record) override {
    for (const models::SlotRecord::Frame& frame : record.begun) {
      if (frame.output != blocked_) other_frame = frame.first_bit;
    }
  }

 private:
  IngressPorts ports_;
  Port blocked_;
  std::uint64_t slot_ = 0;
  std::uint64_t issued_ = 0;
};

}  // namespace

// The pause level does not affect the headroom, so the trial sets its own. It is high enough for a run of
// filler packets, whose sizes can time the crossing of the level to within a byte.
PauseTrial::PauseTrial(const Plan& plan, const PortHeadroom& port, std::uint8_t traffic_class)
    : plan_(plan), port_(port), class_(traffic_class), burst_(port.least.packets) {
  const analytic::services::Framing& framing = plan.links->promised.framing;
  const std::uint32_t largest = plan.links->max_frame;
  // A packet that is cut through crosses the level with its first cell, so a long one would leave more time.
  if (framing.cut_through) burst_.front() = framing.cell_bytes != 0 ? framing.least_bytes : 1;
  if (framing.cell_bytes == 0) return;
  const std::uint32_t filler = std::min(framing.cells(framing.least_bytes) * framing.cell_bytes + 1, largest);
  fillers_.assign(static_cast<std::size_t>(framing.slot / framing.ticks(1, port.loop.port)) + 1,
                  filler < largest ? filler : framing.least_bytes);
  const std::int64_t lead =
      static_cast<std::int64_t>(fillers_.size() + 2) * framing.line_ticks(largest, port.loop.port);
  reverse_slot_ = static_cast<std::uint64_t>(lead / framing.slot) + 2;
  if (const std::optional<Ticks> first_bit = run(port.least.cells).reverse_frame)
    aim_at(static_cast<std::int64_t>(*first_bit) + 1);
}

/// Times the packets so that the input learns of the one which crosses its level no sooner than `crossing`.
void PauseTrial::aim_at(std::int64_t crossing) {
  const analytic::services::Framing& framing = plan_.links->promised.framing;
  const std::uint32_t largest = plan_.links->max_frame;
  const Port port = port_.loop.port;
  std::int64_t start = crossing - port_.loop.cable / 2 - framing.line_ticks(burst_.front(), port);
  for (const std::uint32_t bytes : fillers_) start -= framing.line_ticks(bytes, port);
  start_slot_ = static_cast<std::uint64_t>(start / framing.slot);
  std::int64_t early = start % framing.slot;
  for (std::uint32_t& bytes : fillers_) {
    if (early <= 0 || bytes == largest || framing.cells(bytes + 1) != framing.cells(bytes)) break;
    early -= framing.line_ticks(bytes + 1, port) - framing.line_ticks(bytes, port);
    ++bytes;
  }
}

bool PauseTrial::loses_with(std::uint32_t headroom) const { return run(headroom).lost; }

PauseTrial::Outcome PauseTrial::run(std::uint32_t headroom) const {
  const auto simulate = [&] {
    const analytic::services::Framing& framing = plan_.links->promised.framing;
    const std::uint32_t largest = plan_.links->max_frame;
    const Port input = port_.loop.port;
    const Port blocked = (input + 1) % plan_.config.outputs;
    models::LinkConfig& links = plan_.links->config;
    links.port_headroom.assign(plan_.config.inputs, framing.cells(largest));
    links.port_headroom[input] = headroom;
    links.pause_above =
        fillers_.empty() ? 0 : static_cast<std::uint32_t>(fillers_.size()) * framing.cells(fillers_[0]);
    links.resume_below = 1;
    Instruments instruments;
    const BuiltFabric fabric = build_fabric(plan_, instruments);
    BlockingHarness harness("jam", plan_.config.outputs, blocked);
    const auto send = [&](std::uint64_t slot, Port from, Port to, std::uint32_t size) {
      harness.script.insert({slot,
                             {0, 1, static_cast<std::uint16_t>(from), static_cast<std::uint16_t>(to), 1, 0,
                              static_cast<std::uint16_t>(size), class_}});
    };
    // Send more than the pause should let through, so that a model which obeys it late is caught.
    std::int64_t end = port_.loop.total();
    for (const auto& sizes : {fillers_, burst_, std::vector<std::uint32_t>(8, largest)}) {
      for (const std::uint32_t size : sizes) {
        send(start_slot_, input, blocked, size);
        end += framing.line_ticks(size, input);
      }
    }
    const Port other = (input + 1) % plan_.config.inputs;
    if (framing.cell_bytes != 0 && other != input && blocked != input && input < plan_.config.outputs) {
      send(reverse_slot_, other, input, largest);
      end += framing.line_ticks(largest, other) + 2 * framing.cells(largest) * framing.slot;
    }
    Driver driver("driver", harness, {plan_.config.inputs, fabric->clock(), true, &harness});
    driver.out.bind(fabric->in);
    fabric->out.bind(harness.in);
    fabric->dropped.bind(harness);
    for (models::SlottedFabric* node : fabric->nodes()) node->recorded.bind(harness);
    sc_core::sc_start(to_time(static_cast<Ticks>(end) +
                              fabric->clock().ticks(Slots(std::max(start_slot_, reverse_slot_) + 8))));
    return pack(harness.lost, harness.other_frame);
  };
  Outcome outcome;
  unpack(run_in_child(simulate).returned(), outcome.lost, outcome.reverse_frame);
  return outcome;
}

}  // namespace switchbench::testbench
