#include <gmock/gmock.h>

#include <switchbench/models/copy_network.hpp>
#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/output_buffered.hpp>

#include "support/memory.hpp"
#include "support/strangers.hpp"

namespace switchbench::models {
namespace {

using test::Memory;
using test::StrangeInitiator;
using test::StrangeTarget;
using Request = tlm::tlm_generic_payload;

TEST(Fabrics, ChainByRoutesWithLoosePortsAndABlockingTarget) {
  CopyNetworkConfig first;
  first.inputs = first.outputs = 2;
  first.route = [](std::uint64_t /*address*/, const PacketTag& /*tag*/) { return 0; };
  OutputBufferedConfig second;
  second.inputs = 2;
  second.outputs = 4;
  second.blocking_outputs = true;
  second.route = [](std::uint64_t address, const PacketTag& tag) {
    return address < 256 ? std::optional<Port>(2 + tag.copy) : std::nullopt;
  };
  CopyNetwork copier("copier", first);
  OutputBuffered router("router", second);
  StrangeInitiator initiator("initiator", StrangeInitiator::Style::blocking);
  initiator.writes = {{200, {42}}, {201, {43}}};
  PacketExtension twice;
  twice.tag.fanout = 2;
  initiator.adjust = [&](Request& write) { write.set_extension(new PacketExtension(twice)); };
  std::array<Memory, 2> memories{Memory("a"), Memory("b")};
  initiator.socket.bind(copier.in[1]);
  copier.out.bind(router.in);
  router.out[2].bind(memories[0].socket);
  router.out[3].bind(memories[1].socket);
  sc_core::sc_start();
  for (const Memory& memory : memories) {
    EXPECT_EQ(memory.bytes[200], 42);
    EXPECT_EQ(memory.bytes[201], 43);
  }
}

TEST(Fabrics, TimeARoutedPacketByItsOutputsRate) {
  CrossbarConfig config;
  config.inputs = config.outputs = 2;
  config.output_rates = {1, 0.5};
  config.route = [](std::uint64_t /*address*/, const PacketTag& /*tag*/) { return 1; };
  UnslottedCrossbar fabric("fabric", config);
  StrangeInitiator initiator("initiator", StrangeInitiator::Style::blocking);
  initiator.writes.assign(2, {0xf000'0000, test::Bytes(config.bytes_per_slot)});
  StrangeTarget target("target", StrangeTarget::Style::annotating, sc_core::SC_ZERO_TIME);
  initiator.socket.bind(fabric.in[0]);
  fabric.out[1].bind(target.socket);
  sc_core::sc_start();
  ASSERT_EQ(target.writes.size(), 2U);
  EXPECT_EQ(target.writes[1].time - target.writes[0].time, to_time(config.clock.ticks(Slots(2))));
}

TEST(Fabrics, ReportAPacketForAnUnboundOutput) {
  OutputBuffered fabric("fabric", {{1, 1, {}, {}, WhenFull::drop, 1, {}, {}}});
  StrangeInitiator initiator("initiator", StrangeInitiator::Style::blocking);
  initiator.writes = {{0, {1}}};
  initiator.socket.bind(fabric.in[0]);
  EXPECT_THAT([] { sc_core::sc_start(); },
              testing::ThrowsMessage<sc_core::sc_report>(testing::HasSubstr("fabric.out_0")));
}

}  // namespace
}  // namespace switchbench::models
