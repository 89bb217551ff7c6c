// A link's credits and pauses reach the fabric that feeds it, class by class.
#include <deque>

#include <gmock/gmock.h>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/crosspoint.hpp>
#include <switchbench/models/linked_fabric.hpp>
#include <switchbench/models/output_buffered.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/models/shared_memory.hpp>

#include "laws/node_laws.hpp"
#include "support/strangers.hpp"

namespace switchbench::test {
namespace {

using models::FlowControl;
using Promised = analytic::Architecture;

enum class Upstream {
  output_buffered,
  shared_memory,
  small_memory,
  crosspoint,
  fifo,
  voq,
  held_voq,
  speedup
};

struct ChainCase {
  Upstream upstream;
  FlowControl control;
  std::uint16_t most_cells;
  bool weighted;
};

/// Three senders feed a first switch, whose output 0 feeds a second over a link. There, class 1 goes to a
/// receiver that takes 50 slots over each packet, and the others to a quick one. Address 2 leaves the first
/// switch by its output 1.
class Chain final : public sc_core::sc_module, private tlm::tlm_analysis_if<models::PacketEvent> {
 public:
  static constexpr std::uint32_t senders = 3;
  static constexpr std::uint32_t packets_each = 60;
  static constexpr std::uint32_t credits = 12;

  Chain(const sc_core::sc_module_name& name, const ChainCase& given, std::uint64_t seed)
      : sc_module(name), given_(given), random_(seed, 0) {
    build_first();
    build_second();
    for (Port input = 0; input < senders; ++input) add_sender(input);
    first->out[0].bind(second->in[0]);
    first->out[1].bind(aside.socket);
    second->out[0].bind(quick.socket);
    second->out[1].bind(slow.socket);
    first->dropped.bind(*this);
    laws_.emplace(stages_, *first, [this](const analytic::laws::Breach& found) { breach = found.text; });
    slow.inspect = [this](tlm::tlm_generic_payload& /*write*/) {
      most_beyond_first = std::max(most_beyond_first, second->held_copies());
    };
  }

  std::unique_ptr<models::SlottedFabric> first;
  std::unique_ptr<models::LinkedFabric> second;
  StrangeTarget quick{"quick", StrangeTarget::Style::annotating, sc_core::SC_ZERO_TIME};
  StrangeTarget aside{"aside", StrangeTarget::Style::annotating, sc_core::SC_ZERO_TIME};
  StrangeTarget slow{"slow", StrangeTarget::Style::four_phase, sc_core::sc_time(50 * 16, sc_core::SC_NS)};
  std::string breach;
  std::uint64_t dropped = 0;
  std::uint64_t most_beyond_first = 0;
  std::uint64_t unblocked_cells = 0;

 private:
  void write(const models::PacketEvent& /*drop*/) override { ++dropped; }

  template <class Config>
  [[nodiscard]] Config configured(Port inputs) const {
    Config config;
    config.inputs = inputs;
    config.outputs = 2;
    config.classes.count = 3;
    if (given_.weighted) config.classes = {3, models::Classes::Scheduler::dwrr, {2, 3, 1}};
    config.route = [inputs](std::uint64_t address, const PacketTag& /*tag*/) {
      return static_cast<Port>(inputs == 1 ? address : address / 2);
    };
    return config;
  }

  void build_crossbar() {
    auto config = configured<models::CrossbarConfig>(senders);
    const bool voq = given_.upstream != Upstream::fifo;
    if (voq) config.scheduler = models::crossbar::built_in_scheduler("wavefront");
    if (given_.upstream == Upstream::speedup) config.speedup = 2;
    const bool holds = given_.upstream == Upstream::fifo || given_.upstream == Upstream::held_voq;
    config.switching = holds ? models::crossbar::Switching::packet : models::crossbar::Switching::cell;
    Promised& crossing = stages_[0];
    crossing.queues = voq ? Promised::Queues::voq : Promised::Queues::fifo;
    crossing.links = config.speedup;
    crossing.holds_packets = holds;
    if (config.has_output_queues()) stages_.push_back({Promised::Queues::output, 2, 2});
    first = std::make_unique<models::SlottedCrossbar>("first", config);
  }

  void build_first() {
    stages_ = {{Promised::Queues::output, senders, 2}};
    if (given_.upstream == Upstream::output_buffered) {
      first = std::make_unique<models::OutputBuffered>("first",
                                                       configured<models::OutputBufferedConfig>(senders));
    } else if (given_.upstream == Upstream::crosspoint) {
      first = std::make_unique<models::Crosspoint>("first", configured<models::CrosspointConfig>(senders));
    } else if (given_.upstream == Upstream::shared_memory || given_.upstream == Upstream::small_memory) {
      auto config = configured<models::SharedMemoryConfig>(senders);
      if (given_.upstream == Upstream::small_memory) stages_[0].buffer = config.buffer = 20;
      stages_[0].buffers = Promised::Buffers::shared;
      first = std::make_unique<models::SharedMemory>("first", config);
    } else {
      build_crossbar();
    }
    for (Promised& stage : stages_) {
      stage.classes = 3;
      stage.weights = configured<models::FabricConfig>(senders).classes.weights;
      stage.weighs_sizes = true;
      stage.several_cells = given_.most_cells > 1;
    }
  }

  void build_second() {
    const auto config = configured<models::OutputBufferedConfig>(1);
    models::LinkConfig links{Slots(1), {}, credits, 5, 3, 100, /*holds_back=*/true};
    links.control.fill(given_.control);
    second = std::make_unique<models::LinkedFabric>("second", config, links, [&](const char* core) {
      return std::make_unique<models::OutputBuffered>(core, config);
    });
  }

  void add_sender(Port input) {
    StrangeInitiator& sender = senders_.emplace_back(("sender_" + std::to_string(input)).c_str(),
                                                     StrangeInitiator::Style::four_phase);
    for (std::uint32_t packet = 0; packet < packets_each; ++packet) {
      const auto lane = static_cast<unsigned char>(random_.below(3));
      const auto cells = static_cast<unsigned char>(1 + random_.below(given_.most_cells));
      sender.writes.push_back({lane == 1 ? 1 : 2 * std::uint64_t{random_.below(2)}, {lane, cells}});
      unblocked_cells += lane != 1 ? cells : 0;
    }
    sender.adjust = [this](tlm::tlm_generic_payload& write) {
      auto* extension = new PacketExtension;  // the payload deletes it
      extension->tag.id = ++last_id_;
      extension->tag.traffic_class = write.get_data_ptr()[0];
      extension->tag.cells = write.get_data_ptr()[1];
      write.set_extension(extension);
    };
    sender.socket.bind(first->in[input]);
  }

  ChainCase given_;
  models::Random random_;
  std::vector<Promised> stages_;
  std::optional<testbench::NodeLaws> laws_;
  std::deque<StrangeInitiator> senders_;
  std::uint64_t last_id_ = 0;
};

class ChainedFabrics : public testing::TestWithParam<Upstream> {};

TEST_P(ChainedFabrics, ABlockedClassWaitsInTheFirstAndHoldsUpNoOther) {
  std::deque<Chain> chains;
  for (const FlowControl control : {FlowControl::credit, FlowControl::pause}) {
    for (const std::uint16_t most_cells : {std::uint16_t{1}, std::uint16_t{3}}) {
      for (std::uint64_t seed = 0; seed < 6; ++seed) {
        chains.emplace_back(("chain_" + std::to_string(chains.size())).c_str(),
                            ChainCase{GetParam(), control, most_cells, seed % 2 == 1}, seed);
      }
    }
  }
  sc_core::sc_start();

  const sc_core::sc_time slot(16, sc_core::SC_NS);
  for (const Chain& chain : chains) {
    SCOPED_TRACE(chain.name());
    EXPECT_EQ(chain.breach, "");
    EXPECT_EQ(
        chain.quick.writes.size() + chain.aside.writes.size() + chain.slow.writes.size() + chain.dropped,
        Chain::senders * Chain::packets_each);
    EXPECT_EQ(chain.dropped != 0, GetParam() == Upstream::small_memory);
    // The others share the line with what class 1 gets through before it is stopped.
    ASSERT_FALSE(chain.quick.writes.empty());
    EXPECT_LT(chain.quick.writes.back().time / slot, static_cast<double>(chain.unblocked_cells) + 80);
    EXPECT_GT(chain.slow.writes.back().time / slot, 500);
    EXPECT_LE(chain.most_beyond_first, 2 * Chain::credits);
  }
}

INSTANTIATE_TEST_SUITE_P(Each, ChainedFabrics,
                         testing::Values(Upstream::output_buffered, Upstream::shared_memory,
                                         Upstream::small_memory, Upstream::crosspoint, Upstream::fifo,
                                         Upstream::voq, Upstream::held_voq, Upstream::speedup));

/// Classes 0 and 1 each have a cell for output 0, where flow control has stopped class 0. Returns the breach.
std::string breach_at_a_closed_lane(Promised::Queues queues, const std::vector<std::uint8_t>& sent) {
  Promised promised{queues, 2, 1};
  promised.classes = 2;
  analytic::laws::SlottedLaws laws(promised, 0, false);
  analytic::laws::Slot slot;
  slot.offered = {{1, 0, 0, 1, 1, 0, 0}, {2, 1, 0, 1, 1, 0, 1}};
  slot.closed = {{0, 0b01}};
  for (const std::uint8_t lane : sent) slot.sent.push_back(slot.offered[lane]);
  try {
    laws.judge(slot);
  } catch (const analytic::laws::Breach& breach) {
    return breach.text;
  }
  return "";
}

TEST(ClosedLane, IsObeyedAndExcusesNoOtherClass) {
  for (const auto queues : {Promised::Queues::output, Promised::Queues::fifo, Promised::Queues::voq}) {
    EXPECT_EQ(breach_at_a_closed_lane(queues, {1}), "");
    EXPECT_THAT(breach_at_a_closed_lane(queues, {0}), testing::HasSubstr("flow control had stopped"));
    EXPECT_THAT(breach_at_a_closed_lane(queues, {}), testing::HasSubstr("idled while"));
  }
}

}  // namespace
}  // namespace switchbench::test
