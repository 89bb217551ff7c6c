#include "testbench/support/conformance.hpp"

#include <map>
#include <memory>

#include <gmock/gmock.h>

#include <switchbench/models/random.hpp>
#include <switchbench/testbench/load.hpp>
#include <switchbench/tlm/protocol_checker.hpp>

#include "common/catalog.hpp"
#include "plan/plan.hpp"
#include "support/strangers.hpp"

namespace switchbench::test {

std::vector<Variant> at_all_sizes(const std::vector<Variant>& variants) {
  std::vector<Variant> sized;
  for (Variant variant : variants) {
    for (const int ports : {1, 3, 32}) {
      variant.ports = ports;
      sized.push_back(variant);
    }
  }
  return sized;
}

std::string variant_name(const testing::TestParamInfo<Variant>& info) {
  return info.param.name + "_" + std::to_string(info.param.ports);
}

void PrintTo(const Variant& variant, std::ostream* out) { *out << variant.name; }

namespace {

using sc_core::SC_NS;
using sc_core::sc_time;
using testing::StartsWith;

Words settings_of(const Variant& variant) {
  return variant.settings + Words{"fabric.ports=" + std::to_string(variant.ports)};
}

std::string buffer_of(const Variant& variant) {
  return "fabric.buffer=" + std::to_string(variant.small_buffer);
}

/// None, unless the variant is a policy for a finite one.
Words ample_buffer(const Variant& variant) {
  const auto is_policy = [](const std::string& setting) { return setting.rfind("fabric.policy", 0) == 0; };
  return std::any_of(variant.settings.begin(), variant.settings.end(), is_policy)
             ? Words{"fabric.buffer=100000"}
             : Words{};
}

void expect_invariants(const Report& report) {
  for (const char* check :
       {"conservation", "uniqueness", "routing", "integrity", "timing", "protocol", "watchdog"}) {
    EXPECT_THAT(report.check(check), StartsWith("pass")) << check;
  }
  EXPECT_NE(report.verdict(), "fail") << report.outcome.err;
  EXPECT_GT(report.number("/counts/delivered"), 0);
  EXPECT_EQ(report.number("/counts/offered"), report.number("/counts/delivered") +
                                                  report.number("/counts/dropped") +
                                                  report.number("/counts/in_flight"));
}

TEST_P(Conformance, KeepsItsContractWhenLightlyLoadedFullOrStalled) {
  const Words base =
      settings_of(GetParam()) + Words{"run.slots=400", "run.warmup=0", "run.check_protocol=true"};
  expect_invariants(simulate(base + Words{"traffic.load=0.3"} + ample_buffer(GetParam())));
  expect_invariants(simulate(base + Words{"traffic.load=1", buffer_of(GetParam())}));
  if (!GetParam().can_stall) return;
  const Report stalled =
      simulate(base + Words{"traffic.load=1", buffer_of(GetParam()), "fabric.when_full=stall"});
  expect_invariants(stalled);
  EXPECT_EQ(stalled.number("/counts/dropped"), 0);
}

TEST_P(Conformance, KeepsItsContractWhenHeldBack) {
  const Report report =
      simulate(settings_of(GetParam()) + ample_buffer(GetParam()) +
               Words{"run.slots=400", "run.check_protocol=true", "traffic.load=0.2", "sink.ready=0.6"});
  expect_invariants(report);
  EXPECT_THAT(report.check("little's law"), StartsWith("pass"));
}

/// A fabric between strangers of every style, with a protocol checker on each socket.
class Platform {
 public:
  static constexpr int writes_per_input = 40;

  explicit Platform(const Variant& variant)
      : plan_(plan_of(variant)), fabric_(plan_.design->build("fabric", instruments_)) {
    models::Random random(7, 0);
    for (int port = 0; port < variant.ports; ++port) {
      const std::string suffix = std::to_string(port);
      initiators.push_back(std::make_unique<StrangeInitiator>(
          ("initiator" + suffix).c_str(), static_cast<StrangeInitiator::Style>((port + 1) % 3)));
      targets.push_back(std::make_unique<StrangeTarget>(
          ("target" + suffix).c_str(), static_cast<StrangeTarget::Style>((port + 2) % 4), busy(port)));
      bind(initiators.back()->socket, fabric_->in[port], "in" + suffix);
      bind(fabric_->out[port], targets.back()->socket, "out" + suffix);
      for (int serial = 0; serial < writes_per_input; ++serial) {
        Bytes data = {static_cast<unsigned char>(port), static_cast<unsigned char>(serial)};
        while (random.below(16) != 0) data.push_back(static_cast<unsigned char>(random.bits()));
        initiators.back()->writes.push_back({random.below(static_cast<std::uint32_t>(variant.ports)), data});
      }
    }
  }

  /// Output 0 is six times as slow as the fabric.
  static sc_time busy(int port) { return {port == 0 ? 96.0 : 5.0 * (port % 3), SC_NS}; }

  [[nodiscard]] const testbench::Contract& contract() const { return plan_.contract; }
  [[nodiscard]] const models::Fabric& fabric() const { return *fabric_; }

 private:
  static testbench::Plan plan_of(const Variant& variant) {
    testbench::Scenario scenario("conformance", {});
    const Words stall = {buffer_of(variant), "fabric.when_full=stall"};
    for (const std::string& setting : settings_of(variant) + Words{"traffic.load=0.5"} +
                                          (variant.can_stall ? stall : ample_buffer(variant))) {
      testbench::apply_override(scenario, setting);
    }
    return testbench::make_plan(scenario, testbench::built_in_kinds());
  }

  void bind(tlm::tlm_initiator_socket<>& from, tlm::tlm_target_socket<>& to, const std::string& name) {
    checkers.push_back(std::make_unique<ProtocolChecker>(name.c_str()));
    from.bind(checkers.back()->in);
    checkers.back()->out.bind(to);
  }

  testbench::Plan plan_;
  testbench::Instruments instruments_;
  std::unique_ptr<models::Fabric> fabric_;

 public:
  std::vector<std::unique_ptr<StrangeInitiator>> initiators;
  std::vector<std::unique_ptr<StrangeTarget>> targets;
  std::vector<std::unique_ptr<ProtocolChecker>> checkers;
};

TEST_P(Conformance, CarriesStrangersWritesToSlowTargetsAndGoesQuiet) {
  const Platform platform(GetParam());
  sc_core::sc_start(sc_time(1, sc_core::SC_MS));
  EXPECT_FALSE(sc_core::sc_pending_activity());
  EXPECT_EQ(platform.fabric().held_copies(), 0U);
  for (const auto& checker : platform.checkers) EXPECT_EQ(checker->open(), 0U) << checker->name();

  std::map<std::pair<int, int>, int> arrivals;
  for (int port = 0; port < GetParam().ports; ++port) {
    std::map<int, int> latest;
    const std::vector<Write>& writes = platform.targets[port]->writes;
    for (std::size_t index = 0; index < writes.size(); ++index) {
      const int input = writes[index].data.at(0);
      const int serial = writes[index].data.at(1);
      const Write& sent = platform.initiators.at(input)->writes.at(serial);
      ++arrivals[{input, serial}];
      ASSERT_EQ(writes[index].data, sent.data);
      ASSERT_EQ(writes[index].address, sent.address);
      ASSERT_EQ(sent.response, tlm::TLM_OK_RESPONSE);
      ASSERT_TRUE(platform.contract().packed_outputs || sent.address == static_cast<std::uint64_t>(port));
      ASSERT_TRUE(index == 0 || writes[index].time >= writes[index - 1].time + Platform::busy(port));
      ASSERT_TRUE(platform.contract().order == testbench::Order::none || serial >= latest[input]);
      latest[input] = serial;
    }
  }
  EXPECT_EQ(arrivals.size(), static_cast<std::size_t>(GetParam().ports * Platform::writes_per_input));
  EXPECT_THAT(arrivals, testing::Each(testing::Pair(testing::_, 1)));

  // A single input can only be as far ahead of its slow target as the buffers and the pipeline allow.
  if (GetParam().ports == 1 && GetParam().can_stall) {
    EXPECT_GT(platform.initiators[0]->writes.back().time, Platform::busy(0) * 20);
  }
}

}  // namespace
}  // namespace switchbench::test
