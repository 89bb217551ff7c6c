#include <memory>

#include <gmock/gmock.h>

#include <switchbench/models/copy_network.hpp>

#include "support/strangers.hpp"

namespace switchbench::models {
namespace {

using sc_core::SC_NS;
using sc_core::sc_time;
using test::StrangeInitiator;
using test::StrangeTarget;

CopyNetworkConfig one_by(Port outputs) {
  CopyNetworkConfig config;
  config.inputs = 1;
  config.outputs = outputs;
  return config;
}

/// One stranger writing into a copy network.
struct SocketRig {
  explicit SocketRig(const CopyNetworkConfig& config, const std::string& name = "network",
                     const sc_time& busy = sc_core::SC_ZERO_TIME)
      : initiator((name + "_initiator").c_str(), StrangeInitiator::Style::blocking),
        network(name.c_str(), config) {
    initiator.socket.bind(network.in[0]);
    for (Port port = 0; port < config.outputs; ++port) {
      targets.push_back(std::make_unique<StrangeTarget>((name + "_target" + std::to_string(port)).c_str(),
                                                        StrangeTarget::Style::four_phase, busy));
      network.out[port].bind(targets.back()->socket);
    }
  }

  StrangeInitiator initiator;
  CopyNetwork network;
  std::vector<std::unique_ptr<StrangeTarget>> targets;
};

void ask_for_copies(tlm::tlm_generic_payload& write, std::uint16_t copies) {
  auto* extension = new PacketExtension;  // the payload deletes it
  extension->tag.fanout = copies;
  write.set_extension(extension);
}

TEST(Sockets, CopiesLeaveSideBySideAfterASlotAndThePipeline) {
  CopyNetworkConfig config = one_by(4);
  config.translate = [](Port address, std::uint32_t copy) { return 100 * address + copy; };
  SocketRig rig(config);
  rig.initiator.writes = {{2, {1, 2, 3}}};
  rig.initiator.adjust = [](tlm::tlm_generic_payload& write) { ask_for_copies(write, 3); };
  sc_core::sc_start();

  // Register 1, adder 5, encoders 1, concentrator 2, banyan 2, translators 1.
  EXPECT_EQ(rig.network.pipeline().count(), 12U);
  for (Port port = 0; port < 3; ++port) {
    ASSERT_EQ(rig.targets[port]->writes.size(), 1U);
    EXPECT_EQ(rig.targets[port]->writes[0].address, 200 + port);
    EXPECT_EQ(rig.targets[port]->writes[0].data, (test::Bytes{1, 2, 3}));
    EXPECT_EQ(rig.targets[port]->writes[0].time, sc_time(16 + 12, SC_NS));
  }
  EXPECT_TRUE(rig.targets[3]->writes.empty());
}

TEST(Sockets, AnswersWhatIsNoPacketWithTheRightError) {
  SocketRig rig(one_by(2));
  rig.initiator.writes = {{0, {0}}, {2, {1}}, {0, {2}}, {0, {3}}, {1, {4}}};
  unsigned char enable = TLM_BYTE_ENABLED;
  rig.initiator.adjust = [&](tlm::tlm_generic_payload& write) {
    if (*write.get_data_ptr() == 0) write.set_read();
    if (*write.get_data_ptr() == 2) write.set_byte_enable_ptr(&enable);
    if (*write.get_data_ptr() == 3) ask_for_copies(write, 3);
  };
  sc_core::sc_start();

  std::vector<tlm::tlm_response_status> responses;
  for (const test::Write& write : rig.initiator.writes) responses.push_back(write.response);
  EXPECT_THAT(responses,
              testing::ElementsAre(tlm::TLM_COMMAND_ERROR_RESPONSE, tlm::TLM_ADDRESS_ERROR_RESPONSE,
                                   tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE, tlm::TLM_GENERIC_ERROR_RESPONSE,
                                   tlm::TLM_OK_RESPONSE));
  EXPECT_EQ(rig.targets[0]->writes.size(), 1U);
}

struct Colour : tlm::tlm_extension<Colour> {
  int value = 0;
  [[nodiscard]] tlm_extension_base* clone() const override { return new Colour(*this); }
  void copy_from(const tlm_extension_base& other) override {
    value = static_cast<const Colour&>(other).value;
  }
};

TEST(Sockets, CarriesOtherPeoplesExtensionsOnlyOnTheirOwnPackets) {
  SocketRig rig(one_by(1));
  for (unsigned char index = 0; index < 12; ++index)
    rig.initiator.writes.push_back({0, test::Bytes(16, index)});
  rig.initiator.adjust = [](tlm::tlm_generic_payload& write) {
    if (*write.get_data_ptr() % 5 != 1) return;
    auto* colour = new Colour;
    colour->value = *write.get_data_ptr();
    write.set_extension(colour);
  };
  std::vector<int> colours;
  rig.targets[0]->inspect = [&](tlm::tlm_generic_payload& write) {
    if (const auto* colour = write.get_extension<Colour>()) colours.push_back(colour->value);
  };
  sc_core::sc_start();
  EXPECT_THAT(colours, testing::ElementsAre(1, 6, 11));
}

struct DropCount final : tlm::tlm_analysis_if<PacketEvent> {
  void write(const PacketEvent& event) override { copies += event.copies; }
  std::size_t copies = 0;
};

TEST(Sockets, ASlowTargetMakesAFullQueueDropOrStallAsConfigured) {
  CopyNetworkConfig config = one_by(1);
  config.buffer = 2;
  const sc_time busy(160, SC_NS);
  SocketRig dropping(config, "dropping", busy);
  config.when_full = WhenFull::stall;
  SocketRig stalling(config, "stalling", busy);
  DropCount drops;
  dropping.network.dropped.bind(drops);
  dropping.initiator.writes = stalling.initiator.writes = std::vector<test::Write>(50, {0, {7}});
  sc_core::sc_start();

  EXPECT_GT(drops.copies, 30U);
  EXPECT_EQ(drops.copies + dropping.targets[0]->writes.size(), 50U);
  EXPECT_LT(dropping.initiator.writes.back().time, sc_time(16 * 50, SC_NS));
  EXPECT_EQ(stalling.targets[0]->writes.size(), 50U);
  EXPECT_GT(stalling.initiator.writes.back().time, busy * 40);
}

TEST(Sockets, ReportsATargetsErrorResponse) {
  SocketRig rig(one_by(1));
  rig.initiator.writes = {{0, {1}}};
  rig.targets[0]->inspect = [](tlm::tlm_generic_payload& write) {
    write.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
  };
  try {
    sc_core::sc_start();
    FAIL() << "the error went unnoticed";
  } catch (const sc_core::sc_report& report) {
    EXPECT_STREQ(report.get_msg_type(), "switchbench/response");
    EXPECT_THAT(report.get_msg(), testing::HasSubstr("network.out_0"));
  }
}

}  // namespace
}  // namespace switchbench::models
