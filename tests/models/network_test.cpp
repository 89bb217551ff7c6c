#include <numeric>

#include <gmock/gmock.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <switchbench/models/interconnect.hpp>
#include <switchbench/models/network.hpp>
#include <switchbench/models/output_buffered.hpp>
#include <switchbench/tlm/process.hpp>

#include "support/memory.hpp"

namespace switchbench::models {
namespace {

/// Writes a block of its own to each of four memories, and reads it back.
struct BlockCopier : sc_core::sc_module {
  tlm_utils::simple_initiator_socket<BlockCopier> socket{"socket"};
  unsigned number;
  int verified = 0;

  BlockCopier(const sc_core::sc_module_name& name, unsigned own) : sc_module(name), number(own) {
    SWITCHBENCH_HAS_PROCESS(BlockCopier);
    SC_THREAD(run);
  }
  void access(tlm::tlm_command command, unsigned memory, std::array<unsigned char, 32>& block) {
    tlm::tlm_generic_payload request;
    request.set_command(command);
    request.set_address(0x1000 * memory + 32 * number);
    request.set_data_ptr(block.data());
    request.set_data_length(32);
    request.set_streaming_width(32);
    sc_core::sc_time delay;
    socket->b_transport(request, delay);
    EXPECT_TRUE(request.is_response_ok());
  }
  void run() {
    for (unsigned memory = 0; memory < 4; ++memory) {
      std::array<unsigned char, 32> written{};
      std::array<unsigned char, 32> read{};
      std::iota(written.begin(), written.end(), 16 * number + memory);
      access(tlm::TLM_WRITE_COMMAND, memory, written);
      access(tlm::TLM_READ_COMMAND, memory, read);
      verified += read == written ? 1 : 0;
    }
  }
};

class NetworkInAPlatform : public testing::TestWithParam<bool> {};

TEST_P(NetworkInAPlatform, CarriesRequestsAndResponses) {
  std::vector<const Network*> networks;
  InterconnectConfig config{4, 4, {{0, 128, 0}, {0x1000, 128, 1}, {0x2000, 128, 2}, {0x3000, 128, 3}}};
  config.make_fabric = [&](const char* name, const FabricConfig& given) {
    NetworkConfig mesh{given, network::mesh({2, 2}, false, {Slots(1)})};
    const auto make_node = [given](const char* node, network::NodeId /*number*/) {
      OutputBufferedConfig own;
      own.inputs = own.outputs = 3;
      own.clock = given.clock;
      return std::make_unique<OutputBuffered>(node, own);
    };
    if (GetParam()) mesh.nodes = network::Fabrics{make_node};
    auto network = std::make_unique<Network>(name, mesh);
    networks.push_back(network.get());
    return network;
  };
  Interconnect<> bus("bus", config);
  std::deque<BlockCopier> copiers;
  std::deque<test::Memory> memories;
  for (unsigned port = 0; port < 4; ++port) {
    copiers.emplace_back(sc_core::sc_gen_unique_name("copier"), port).socket.bind(bus.in[port]);
    bus.out[port].bind(memories.emplace_back(sc_core::sc_gen_unique_name("memory")).socket);
  }
  sc_core::sc_start();
  for (const BlockCopier& copier : copiers) EXPECT_EQ(copier.verified, 4);
  // From a corner of the square, the four ends are 1, 2, 2 and 3 nodes away.
  for (const Network* network : networks) EXPECT_EQ(network->totals().hops, 2 * network->totals().packets);
  EXPECT_EQ(networks.size(), 2);
}

INSTANTIATE_TEST_SUITE_P(RoutersOrFabrics, NetworkInAPlatform, testing::Bool());

}  // namespace
}  // namespace switchbench::models
