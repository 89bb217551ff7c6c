#include <gmock/gmock.h>
#include <sys/resource.h>
#include <tlm_utils/passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <switchbench/models/copy_network.hpp>
#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/crosspoint.hpp>
#include <switchbench/models/interconnect.hpp>
#include <switchbench/models/multicast_switch.hpp>
#include <switchbench/models/output_buffered.hpp>
#include <switchbench/models/shared_memory.hpp>
#include <switchbench/tlm/process.hpp>
#include <switchbench/tlm/protocol_checker.hpp>

#include "support/memory.hpp"
#include "support/strangers.hpp"

namespace switchbench::models {
namespace {

using sc_core::SC_NS;
using sc_core::sc_time;
using test::Memory;
using test::StrangeInitiator;
using test::StrangeTarget;
using Request = tlm::tlm_generic_payload;

struct Processor : sc_core::sc_module {
  tlm_utils::simple_initiator_socket<Processor> socket{"socket"};
  std::function<void()> program;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> invalidated;
  std::array<unsigned char, 256> data{};
  Request request;
  std::deque<std::pair<Request, unsigned char>> posted;
  sc_core::sc_event answered;
  sc_core::sc_process_handle thread;

  explicit Processor(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_invalidate_direct_mem_ptr(this, &Processor::invalidate);
    socket.register_nb_transport_bw(this, &Processor::hear);
    SWITCHBENCH_HAS_PROCESS(Processor);
    SC_THREAD(run);
    thread = sc_core::sc_get_current_process_handle();
  }
  void run() {
    if (program) program();
  }
  void invalidate(sc_dt::uint64 first, sc_dt::uint64 last) { invalidated.emplace_back(first, last); }
  tlm::tlm_sync_enum hear(Request& /*request*/, tlm::tlm_phase& phase, sc_time& delay) {
    answered.notify(delay);
    return phase == tlm::END_REQ ? tlm::TLM_ACCEPTED : tlm::TLM_COMPLETED;
  }
  /// Begins a write of one byte to address 0. Returns whether it was accepted at once.
  bool post(unsigned char value, sc_time delay = sc_core::SC_ZERO_TIME) {
    auto& [write, byte] = posted.emplace_back();
    byte = value;
    write.set_write();
    write.set_data_ptr(&byte);
    write.set_data_length(1);
    write.set_streaming_width(1);
    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    return socket->nb_transport_fw(write, phase, delay) != tlm::TLM_ACCEPTED;
  }
  unsigned char read_back(sc_time delay = sc_core::SC_ZERO_TIME) {
    socket->b_transport(aim(tlm::TLM_READ_COMMAND, 0, 1), delay);
    return data[0];
  }
  Request& aim(tlm::tlm_command command, std::uint64_t address, unsigned length) {
    request.set_command(command);
    request.set_address(address);
    request.set_data_ptr(data.data());
    request.set_data_length(length);
    request.set_streaming_width(length);
    return request;
  }
  /// In ns.
  double access(tlm::tlm_command command, std::uint64_t address, unsigned length) {
    const sc_time ns(1, SC_NS);
    const double start = sc_core::sc_time_stamp() / ns;
    sc_time delay;
    socket->b_transport(aim(command, address, length), delay);
    return (sc_core::sc_time_stamp() + delay) / ns - start;
  }
};

/// The memory's first half is at 0x1000. The second initiator and target stay unbound.
struct Platform {
  explicit Platform(bool allow_dmi = false) : bus("bus", config(allow_dmi)) {
    processor.socket.bind(bus.in[0]);
    bus.out[0].bind(memory.socket);
  }
  static InterconnectConfig config(bool allow_dmi) {
    InterconnectConfig config{2, 2, {{0x1000, 128, 0}}};
    config.allow_dmi = allow_dmi;
    return config;
  }
  void run(const std::function<void(Processor&)>& program) {
    bool ended = false;
    processor.program = [&] {
      program(processor);
      ended = true;
    };
    sc_core::sc_start();
    EXPECT_TRUE(ended);
  }

  Processor processor{"processor"};
  Memory memory{"memory"};
  Interconnect<> bus;
};

TEST(Interconnect, CarriesTheTargetsOwnAnswerInTimeThatFollowsTheLength) {
  Platform platform;
  platform.run([&](Processor& processor) {
    processor.data[3] = 77;
    processor.access(tlm::TLM_WRITE_COMMAND, 0x1010, 4);
    EXPECT_EQ(platform.memory.bytes[0x13], 77);
    const double one_beat = processor.access(tlm::TLM_READ_COMMAND, 0x1013, 4);
    EXPECT_EQ(processor.data[0], 77);
    EXPECT_FALSE(processor.request.is_dmi_allowed());
    EXPECT_EQ(processor.access(tlm::TLM_READ_COMMAND, 0x1000, 64), one_beat + 15);
    EXPECT_EQ(processor.access(tlm::TLM_WRITE_COMMAND, 0x1000, 61), one_beat + 15);
    processor.access(tlm::TLM_READ_COMMAND, 0x1000 + 13, 4);
    EXPECT_EQ(processor.request.get_response_status(), tlm::TLM_GENERIC_ERROR_RESPONSE);
  });
}

TEST(Interconnect, AnswersAnAccessOutsideTheMapItself) {
  Platform platform;
  platform.run([&](Processor& processor) {
    for (const std::uint64_t address : {0xfffU, 0x1080U, 0x107dU}) {
      processor.access(tlm::TLM_READ_COMMAND, address, 4);
      EXPECT_EQ(processor.request.get_response_status(), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
    EXPECT_EQ(platform.memory.calls, 0);
    // A stream stays within its width.
    sc_time delay;
    processor.aim(tlm::TLM_WRITE_COMMAND, 0x107c, 32).set_streaming_width(4);
    processor.socket->b_transport(processor.request, delay);
    EXPECT_TRUE(processor.request.is_response_ok());
  });
}

TEST(Interconnect, RefusesRangesThatOverlap) {
  EXPECT_THAT(
      [] {
        Interconnect<>("bus", {1, 2, {{0x100, 0x100, 1}, {0, 0x101, 0}}});
      },
      testing::ThrowsMessage<ConfigError>(testing::HasSubstr("at 0x0 overlaps target 1's")));
}

TEST(Interconnect, TranslatesDebugAndDirectAccess) {
  Platform platform(true);
  platform.run([&](Processor& processor) {
    EXPECT_EQ(processor.socket->transport_dbg(processor.aim(tlm::TLM_READ_COMMAND, 0x1078, 64)), 8U);
    tlm::tlm_dmi dmi;
    ASSERT_TRUE(processor.socket->get_direct_mem_ptr(processor.aim(tlm::TLM_READ_COMMAND, 0x1008, 4), dmi));
    EXPECT_EQ(dmi.get_dmi_ptr(), platform.memory.bytes.data());
    EXPECT_EQ(dmi.get_start_address(), 0x1000U);
    EXPECT_EQ(dmi.get_end_address(), 0x107fU);
    platform.memory.socket->invalidate_direct_mem_ptr(0x70, 0xff);
    EXPECT_THAT(processor.invalidated, testing::ElementsAre(testing::Pair(0x1070, 0x107f)));
  });
}

struct Loader : sc_core::sc_module {
  std::function<void()> load;

  explicit Loader(const sc_core::sc_module_name& name) : sc_module(name) {}
  void end_of_elaboration() override { load(); }
};

TEST(Interconnect, ServesLoadersBuiltBeforeAndAfterIt) {
  Loader before("before");
  Platform platform(true);
  Loader after("after");
  Processor& processor = platform.processor;
  before.load = after.load = [&] {
    platform.memory.socket->invalidate_direct_mem_ptr(0, 3);
    tlm::tlm_dmi dmi;
    EXPECT_TRUE(processor.socket->get_direct_mem_ptr(processor.aim(tlm::TLM_READ_COMMAND, 0x1008, 4), dmi));
    ++processor.data[0];
    EXPECT_EQ(processor.socket->transport_dbg(processor.aim(tlm::TLM_WRITE_COMMAND, 0x1008, 4)), 4U);
  };
  sc_core::sc_start();
  EXPECT_EQ(platform.memory.bytes[8], 2);
  EXPECT_EQ(processor.invalidated.size(), 2U);
}

TEST(Interconnect, RefusesARangeWhoseTargetIsUnbound) {
  const Interconnect<> bus("bus", {1, 1, {{0, 256, 0}}});
  EXPECT_THAT([] { sc_core::sc_start(); },
              testing::ThrowsMessage<ConfigError>(testing::HasSubstr("bus: target 0 has a range")));
}

TEST(Interconnect, GivesNoDirectPointerUnlessAllowed) {
  Platform platform;
  platform.run([&](Processor& processor) {
    tlm::tlm_dmi dmi;
    EXPECT_FALSE(processor.socket->get_direct_mem_ptr(processor.aim(tlm::TLM_READ_COMMAND, 0x1008, 4), dmi));
  });
}

TEST(Interconnect, OutlivesACallerThatIsReset) {
  Platform platform;
  int finished = 0;
  platform.processor.program = [&] {
    platform.processor.access(tlm::TLM_WRITE_COMMAND, 0x1000, 64);
    ++finished;
  };
  Processor watchdog("watchdog");
  watchdog.socket.bind(platform.bus.in[1]);
  watchdog.program = [&] {
    for (const int pause : {3, 40}) {
      sc_core::wait(pause, SC_NS);
      platform.processor.thread.reset();
    }
  };
  sc_core::sc_start();
  EXPECT_EQ(finished, 1);
}

/// Processors round one target.
template <class Target = Memory>
struct Cluster {
  explicit Cluster(const InterconnectConfig& config)
      : processors("processor", config.initiators), bus("bus", config) {
    for (Port port = 0; port < config.initiators; ++port) processors[port].socket.bind(bus.in[port]);
    bus.out[0].bind(target.socket);
  }

  sc_core::sc_vector<Processor> processors;
  Target target{"target"};
  Interconnect<> bus;
};

InterconnectConfig one_memory(Port initiators) { return {initiators, 1, {{0, 256, 0}}}; }

TEST(Interconnect, KeepsABlockingReadBehindPostedWrites) {
  InterconnectConfig config = one_memory(1);
  config.blocking_targets = true;
  Cluster<> cluster(config);
  Processor& processor = cluster.processors[0];
  std::vector<int> read;
  processor.program = [&] {
    for (const unsigned char value : {1, 2}) {
      if (!processor.post(value)) sc_core::wait(processor.answered);
    }
    read.push_back(processor.read_back());
    // The same from a thread that runs ahead of the simulation's time.
    for (const unsigned char value : {3, 4, 5}) {
      const sc_time ahead(value, SC_NS);
      processor.post(value, ahead);
      read.push_back(processor.read_back(ahead));
    }
  };
  sc_core::sc_start();
  EXPECT_THAT(read, testing::ElementsAre(2, 3, 4, 5));
}

/// One byte. It accepts a non-blocking request at once, and acts on it 50 ns later.
struct BufferedRegister : sc_core::sc_module {
  tlm_utils::passthrough_target_socket<BufferedRegister> socket{"socket"};
  unsigned char byte = 0;
  Request* buffered = nullptr;
  sc_core::sc_event due;

  explicit BufferedRegister(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &BufferedRegister::transport);
    socket.register_nb_transport_fw(this, &BufferedRegister::accept);
    SWITCHBENCH_HAS_PROCESS(BufferedRegister);
    SC_METHOD(act);
    sensitive << due;
    dont_initialize();
  }
  void transport(Request& request, sc_time& /*delay*/) {
    request.is_read() ? *request.get_data_ptr() = byte : byte = *request.get_data_ptr();
    request.set_response_status(tlm::TLM_OK_RESPONSE);
  }
  tlm::tlm_sync_enum accept(Request& request, tlm::tlm_phase& phase, sc_time& /*delay*/) {
    buffered = &request;
    due.notify(50, SC_NS);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }
  void act() {
    tlm::tlm_phase phase = tlm::BEGIN_RESP;
    sc_time delay;
    transport(*buffered, delay);
    socket->nb_transport_bw(*buffered, phase, delay);
  }
};

TEST(Interconnect, KeepsABlockingReadBehindAWriteThatItsTargetHasOnlyAccepted) {
  Cluster<BufferedRegister> cluster(one_memory(1));
  Processor& processor = cluster.processors[0];
  int read = 0;
  processor.program = [&] {
    processor.post(7);
    read = processor.read_back();
  };
  sc_core::sc_start();
  EXPECT_EQ(read, 7);
}

void expect_deadlock(void (*request)(Processor&)) {
  InterconnectConfig config = one_memory(2);
  config.blocking_targets = true;
  Cluster<> cluster(config);
  cluster.target.on_call = [&] {
    if (cluster.target.calls == 1) cluster.processors[1].read_back();
  };
  cluster.processors[0].program = [&] { request(cluster.processors[0]); };
  EXPECT_THAT([] { sc_core::sc_start(); },
              testing::ThrowsMessage<sc_core::sc_report>(testing::HasSubstr("target 0 calls itself")));
}

TEST(Interconnect, ReportsATargetThatCallsItselfWithinABlockingCall) {
  expect_deadlock([](Processor& processor) { processor.read_back(); });
}

TEST(Interconnect, ReportsATargetThatCallsItselfWithinARelayedRequest) {
  expect_deadlock([](Processor& processor) { processor.post(1); });
}

class SlowTarget : public testing::TestWithParam<bool> {};

TEST_P(SlowTarget, HoldsBackBlockingCallers) {
  Cluster<> cluster(one_memory(4));
  cluster.target.waits = GetParam();
  for (Processor& processor : cluster.processors) {
    processor.program = [&] {
      for (int count = 0; count < 100; ++count) processor.read_back();
    };
  }
  sc_core::sc_start();
  EXPECT_EQ(cluster.target.calls, 400);
  // The memory is never idle, but while the first request and the last response cross. Each takes 2.5 ns,
  // and the response first waits for a slot to start.
  EXPECT_EQ(sc_core::sc_time_stamp(), sc_time(2.5 + 400 * 10 + 0.5 + 2.5, SC_NS));
}

TEST_P(SlowTarget, IsFreedByACallerThatIsResetAtAnyTime) {
  Cluster<> cluster(one_memory(3));
  cluster.target.waits = GetParam();
  std::array<int, 2> reads{};
  for (const Port port : {0, 1}) {
    cluster.processors[port].program = [&, port] {
      for (reads[port] = 0; reads[port] < 200; ++reads[port]) cluster.processors[port].read_back();
    };
  }
  cluster.processors[2].program = [&] {
    for (int halves = 0; halves < 60; ++halves) {
      sc_core::wait(halves / 2.0, SC_NS);
      cluster.processors[0].thread.reset();
    }
  };
  sc_core::sc_start();
  EXPECT_THAT(reads, testing::Each(200));
}

INSTANTIATE_TEST_SUITE_P(Interconnect, SlowTarget, testing::Bool(),
                         [](const auto& waits) { return waits.param ? "waiting" : "annotating"; });

template <class Model, class Config>
std::unique_ptr<Fabric> make_fabric(const char* name, const FabricConfig& common) {
  Config config;
  static_cast<FabricConfig&>(config) = common;
  return std::make_unique<Model>(name, config);
}

/// A crossbar that holds its matches.
std::unique_ptr<Fabric> make_islip(const char* name, const FabricConfig& common) {
  CrossbarConfig config;
  static_cast<FabricConfig&>(config) = common;
  config.scheduler = crossbar::built_in_scheduler("islip");
  config.switching = crossbar::Switching::packet;
  return std::make_unique<SlottedCrossbar>(name, config);
}

/// When four writes of 64 beats that begin together end, in ns and in order.
std::vector<double> ends_of_bursts(const InterconnectConfig& config) {
  Cluster<> cluster(config);
  cluster.target.cost = sc_core::SC_ZERO_TIME;
  std::vector<double> ends;
  for (Processor& processor : cluster.processors)
    processor.program = [&] { ends.push_back(processor.access(tlm::TLM_WRITE_COMMAND, 0, 256)); };
  sc_core::sc_start();
  return ends;
}

// One beat alone takes 5.5 ns, and each beat that goes before a write's last adds 1 ns.
TEST(Interconnect, InterleavesTheBeatsOfTransfersByDefault) {
  EXPECT_THAT(ends_of_bursts(one_memory(4)), testing::ElementsAre(257.5, 258.5, 259.5, 260.5));
}

TEST(Interconnect, HoldsAGrantForAWholeTransferWhenAsked) {
  InterconnectConfig config = one_memory(4);
  config.switching = crossbar::Switching::packet;
  EXPECT_THAT(ends_of_bursts(config), testing::ElementsAre(68.5, 132.5, 196.5, 260.5));
}

TEST(Interconnect, HoldsNoGrantInAnOwnFabricThatDoesNot) {
  InterconnectConfig config = one_memory(4);
  config.switching = crossbar::Switching::packet;
  config.make_fabric = make_fabric<SlottedCrossbar, CrossbarConfig>;
  EXPECT_THAT(ends_of_bursts(config), testing::ElementsAre(257.5, 258.5, 259.5, 260.5));
}

template <auto make_router>
std::unique_ptr<Fabric> make_two_stages(const char* name, const FabricConfig& common) {
  FabricConfig router = common;
  router.inputs = router.outputs;
  return std::make_unique<MulticastSwitch>(name, CopyNetworkConfig{common, true, false, {}},
                                           [&](const char* stage) { return make_router(stage, router); });
}

class AnyFabric : public testing::TestWithParam<std::size_t> {};

// Slow responses meet slow targets, each in every style, behind protocol checkers.
TEST_P(AnyFabric, KeepsTheBaseProtocolAndEachFlowsOrder) {
  const std::array makers = {make_fabric<SlottedCrossbar, CrossbarConfig>,
                             make_fabric<UnslottedCrossbar, CrossbarConfig>,
                             make_fabric<OutputBuffered, OutputBufferedConfig>,
                             make_fabric<Crosspoint, CrosspointConfig>,
                             make_fabric<SharedMemory, SharedMemoryConfig>,
                             make_fabric<CopyNetwork, CopyNetworkConfig>,
                             make_two_stages<make_fabric<OutputBuffered, OutputBufferedConfig>>,
                             make_islip,
                             make_two_stages<make_islip>,
                             decltype(&make_islip){} /* the default */};
  InterconnectConfig config{3, 4, {}, {sc_time(0.1, SC_NS), Cycles(16)}, makers.at(GetParam())};
  config.switching = crossbar::Switching::packet;
  for (Port target = 0; target < 4; ++target)
    config.map.push_back({std::uint64_t{target} << 32U, 1000, target});
  Interconnect<> bus("bus", config);
  std::deque<StrangeInitiator> initiators;
  std::deque<StrangeTarget> targets;
  std::deque<ProtocolChecker> checkers;
  const auto bind = [&](auto& from, auto& to) {
    from.bind(checkers.emplace_back(sc_core::sc_gen_unique_name("checker")).in);
    checkers.back().out.bind(to);
  };
  for (const auto style : {StrangeInitiator::Style::four_phase, StrangeInitiator::Style::slow_response,
                           StrangeInitiator::Style::slow_response}) {
    const std::size_t port = initiators.size();
    StrangeInitiator& initiator = initiators.emplace_back(sc_core::sc_gen_unique_name("initiator"), style);
    for (std::uint64_t index = 0; index < 200; ++index)
      initiator.writes.push_back(
          {(index % 5) << 32U | index, test::Bytes(1 + index % 23, static_cast<unsigned char>(port))});
    bind(initiator.socket, bus.in[port]);
  }
  for (Port port = 0; port < 4; ++port)
    bind(bus.out[port], targets
                            .emplace_back(sc_core::sc_gen_unique_name("target"),
                                          static_cast<StrangeTarget::Style>(port), sc_time(30, SC_NS))
                            .socket);
  sc_core::sc_start();

  for (const StrangeInitiator& initiator : initiators) {
    for (const test::Write& write : initiator.writes)
      ASSERT_EQ(write.response,
                write.address >> 32U == 4 ? tlm::TLM_ADDRESS_ERROR_RESPONSE : tlm::TLM_OK_RESPONSE);
  }
  for (Port port = 0; port < 4; ++port) {
    std::array<std::uint64_t, 3> expected = {port, port, port};
    for (const test::Write& write : targets[port].writes) {
      EXPECT_EQ(write.address, expected.at(write.data[0]));
      expected.at(write.data[0]) += 5;
    }
    EXPECT_EQ(targets[port].writes.size(), 3 * 40U);
  }
}

INSTANTIATE_TEST_SUITE_P(Interconnect, AnyFabric, testing::Range<std::size_t>(0, 10));

TEST(Interconnect, NeedsNoMemoryForTheBeatsOfALongTransfer) {
  const auto peak_kib = [] {
    rusage use{};
    getrusage(RUSAGE_SELF, &use);
    return use.ru_maxrss;
  };
  constexpr unsigned mib = 1U << 20U;
  Interconnect<32> bus("bus", {1, 1, {{0, mib, 0}}});
  StrangeInitiator initiator("initiator", StrangeInitiator::Style::blocking);
  initiator.writes = {{0, test::Bytes(mib)}};
  StrangeTarget target("target", StrangeTarget::Style::annotating, sc_core::SC_ZERO_TIME);
  initiator.socket.bind(bus.in[0]);
  bus.out[0].bind(target.socket);
  const long before = peak_kib();
  sc_core::sc_start();
  // Both ends copy the data. A payload for each beat would take 80 MiB.
  EXPECT_LT(peak_kib() - before, 16 * 1024);
  constexpr unsigned beats = mib / 4;
  EXPECT_EQ(sc_core::sc_time_stamp(), sc_time(beats + 4.5, SC_NS));  // as one beat takes 5.5 ns
}

TEST(Interconnect, ReachesATargetThatOnlyBlocks) {
  InterconnectConfig config{1, 1, {{0, 256, 0}}};
  config.blocking_targets = true;
  Interconnect<> bus("bus", config);
  StrangeInitiator initiator("initiator", StrangeInitiator::Style::four_phase);
  initiator.writes = {{1, {5}}, {2, {6}}, {3, {7}}};
  Memory memory("memory");
  initiator.socket.bind(bus.in[0]);
  bus.out[0].bind(memory.socket);
  sc_core::sc_start();
  EXPECT_EQ(memory.bytes[3], 7);
  EXPECT_EQ(initiator.writes[2].response, tlm::TLM_OK_RESPONSE);
}

}  // namespace

}  // namespace switchbench::models
