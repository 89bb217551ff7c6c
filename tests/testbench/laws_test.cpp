#include <gmock/gmock.h>

#include <switchbench/models/blocks/arbiters.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/models/slotted_fabric.hpp>
#include <switchbench/testbench/design.hpp>

#include "common/catalog.hpp"
#include "testbench/support/agreement.hpp"

namespace switchbench::test {
namespace {

using namespace testbench;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::StartsWith;

enum class Lapse { none, idle, needless_drop };

/// A user's fabric of any architecture: one of ours, which declares nothing, behind a fault.
class Tampered final : public models::Fabric, private IngressPorts::Receiver {
 public:
  Tampered(const sc_core::sc_module_name& name, const models::FabricConfig& config, Design& design,
           Lapse fault)
      : Fabric(name, config),
        fault_(fault),
        inner_(design.build("inner", instruments_)),
        taps_("taps", config.outputs),
        feeds_("feeds", config.inputs),
        door_(*this),
        ingress_("ingress", in, door_),
        feed_("feed", feeds_),
        tapped_("tapped", taps_, *this),
        egress_("egress", out) {
    feeds_.bind(inner_->in);
    inner_->out.bind(taps_);
    inner_->dropped.bind(dropped);
  }

  [[nodiscard]] Cycles pipeline() const override { return inner_->pipeline(); }
  [[nodiscard]] std::uint64_t held_copies() const override {
    return inner_->held_copies() + feed_.waiting_copies();
  }

 private:
  /// Drops one packet in a thousand.
  struct Door final : Receiver {
    explicit Door(Tampered& owner) : fabric(owner) {}
    tlm::tlm_response_status receive(Port port, const tlm::tlm_generic_payload& write, Ticks time) override {
      const PacketTag& tag = write.get_extension<PacketExtension>()->tag;
      if (fabric.fault_ == Lapse::needless_drop && ++fabric.count_ % 1000 == 0) {
        fabric.dropped.write({tag.id, time, port, 0, tag.fanout});
      } else {
        fabric.pass(fabric.feed_, port, write, time);
      }
      return tlm::TLM_OK_RESPONSE;
    }
    Tampered& fabric;
  };

  /// Output 0 idles for a slot after a thousand copies.
  tlm::tlm_response_status receive(Port port, const tlm::tlm_generic_payload& write, Ticks time) override {
    if (fault_ == Lapse::idle && port == 0 && ++count_ >= 1000) time += clock().ticks(Slots(1));
    pass(egress_, port, write, time);
    return tlm::TLM_OK_RESPONSE;
  }

  void pass(EgressPorts& ports, Port port, const tlm::tlm_generic_payload& write, Ticks time) {
    Packet& packet = packets_.store(write, port, time);
    Payload& copy = ports.payload();
    copy.load(packet, packet.output, 0);
    copy.tag().fanout = packet.tag.fanout;
    packets_.release(packet, packet.copies);
    ports.send(port, copy, time - now());
  }

  Lapse fault_;
  Instruments instruments_;
  std::unique_ptr<models::Fabric> inner_;
  InputSockets taps_;
  OutputSockets feeds_;
  Door door_;
  PacketPool packets_;
  IngressPorts ingress_;
  EgressPorts feed_;
  IngressPorts tapped_;
  EgressPorts egress_;
  std::uint64_t count_ = 0;
};

struct TamperedDesign final : Design {
  [[nodiscard]] Contract contract() const override { return inner->contract(); }
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name,
                                                      Instruments& /*instruments*/) override {
    return std::make_unique<Tampered>(name, config, *inner, fault);
  }

  std::unique_ptr<Design> inner;
  models::FabricConfig config;
  Lapse fault = Lapse::none;
};

Report run_tampered(Lapse fault, const Words& settings) {
  std::vector<FabricKind> kinds = built_in_kinds();
  for (FabricKind& kind : kinds) {
    kind.configure = [configure = kind.configure, fault](Scenario& scenario,
                                                         const models::FabricConfig& config) {
      auto design = std::make_unique<TamperedDesign>();
      design->inner = configure(scenario, config);
      design->config = config;
      design->fault = fault;
      return design;
    };
  }
  return simulate(settings, {&kinds});
}

Words under(const std::string& table, const Words& keys) {
  Words settings;
  for (const std::string& key : keys) settings.push_back(table + key);
  return settings;
}

struct Case {
  std::string name;
  Words keys;
  int buffer;
  Words unfair;  ///< Keys that make it choose otherwise.
};

const std::vector<Case> cases = {
    {"output_buffered", {"kind=output-buffered"}, 4, {"service_probability=0.999"}},
    {"crosspoint", {"kind=crosspoint", "scheduler=round-robin"}, 3, {"scheduler=longest-queue"}},
    {"complete_sharing", {"kind=shared-memory"}, 8, {"policy=push-out"}},
    {"dynamic_threshold", {"kind=shared-memory", "policy=dynamic-threshold"}, 9, {"policy=complete-sharing"}},
    {"push_out", {"kind=shared-memory", "policy=push-out"}, 8, {"policy=complete-sharing"}},
    {"fcfs", {"kind=crossbar", "timing=slotted", "scheduler=fcfs"}, 4, {"scheduler=round-robin"}},
    {"round_robin", {"kind=crossbar", "timing=slotted", "scheduler=round-robin"}, 4, {"scheduler=random"}},
    {"unslotted", {"kind=crossbar", "timing=unslotted", "scheduler=round-robin"}, 4, {"scheduler=random"}},
    {"islip", {"kind=crossbar", "queues=voq", "scheduler=islip"}, 4, {"scheduler=ilqf"}},
    {"wavefront", {"kind=crossbar", "queues=voq", "scheduler=wavefront"}, 4, {"scheduler=pim"}},
    {"copy_network", {"kind=copy-network", "scheduler=cyclic"}, 3, {"scheduler=acyclic"}}};

/// An architecture under "bursts", under a "trace", or under bursts of "classes" that come over links.
class Laws : public testing::TestWithParam<std::tuple<std::size_t, std::string>> {
 protected:
  /// The fabric under test differs from what it is like by `changes`.
  Report run(Lapse fault, const Words& changes = {}) {
    const auto [index, stimulus] = GetParam();
    const Words keys = cases[index].keys + Words{"ports=4", "buffer=" + std::to_string(cases[index].buffer)};
    Words traffic = {"traffic.arrivals=bursty", "traffic.burst=8", "traffic.load=0.6", "run.slots=20000",
                     "run.precision=1"};
    if (stimulus == "trace") traffic = {"traffic.file=" + scratch_.write("trace.csv", trace())};
    if (stimulus == "classes") traffic = traffic + Words{"traffic.classes=[0.4,0.6]", "fabric.link_delay=2"};
    if (cases[index].name == "copy_network") traffic = traffic + Words{"traffic.mean_fanout=2"};
    return run_tampered(fault, under("fabric.", keys + changes) + under("like.", keys) + traffic);
  }

  static void expect_breach(const Report& report, const Words& laws) {
    EXPECT_EQ(report.verdict(), "fail");
    std::string found;
    for (const std::string& law : laws) found += report.check(law);
    EXPECT_THAT(found, ContainsRegex("fail: cycle [0-9]+: .*packet [0-9]+ from input [0-9]"))
        << report.outcome.err;
    EXPECT_THAT(report.outcome.err, HasSubstr("--waves-cycles"));
  }

 private:
  /// Trains of six packets.
  static std::string trace() {
    std::string text = "time (slots),input,output\n";
    models::Random random(5, 0);
    for (int start = 0; start < 12'000; start += 6) {
      const std::uint32_t outputs = random.below(256);
      const std::uint32_t senders = random.below(16) | random.below(16);
      for (std::uint32_t cell = 0; cell < 24; ++cell) {
        if ((senders >> cell % 4 & 1U) == 0 || start % 60 > 40) continue;
        text += std::to_string(start + cell / 4) + "," + std::to_string(cell % 4) + "," +
                std::to_string(outputs >> cell % 4 * 2 & 3U) + "\n";
      }
    }
    return text;
  }

  Scratch scratch_;
};

TEST_P(Laws, PassAFabricThatIsWhatItSays) {
  const Report report = run(Lapse::none);
  EXPECT_EQ(report.verdict(), "pass") << report.outcome.err;
  EXPECT_GT(report.number("/counts/dropped"), 0);
  EXPECT_THAT(report.check("service"), StartsWith("pass"));
  EXPECT_THAT(report.text("/evidence/loss"), testing::AnyOf("law", "exact"));
  // A replay's window holds every packet, so an output queue is ideal to the last digit.
  if (GetParam() == ParamType(0, "trace")) {
    EXPECT_DOUBLE_EQ(report.predicted("delay", "ideal"), report.measured("delay"));
  }
}

TEST_P(Laws, FailAnOutputThatIdlesOnce) {
  expect_breach(run(Lapse::idle), {"service", "fairness", "buffer"});
}

TEST_P(Laws, FailANeedlessDrop) { expect_breach(run(Lapse::needless_drop), {"buffer"}); }

TEST_P(Laws, FailABufferOneCellOff) {
  const int size = cases[std::get<0>(GetParam())].buffer;
  for (const int other : {size - 1, size + 1})
    expect_breach(run(Lapse::none, {"buffer=" + std::to_string(other)}), {"buffer"});
}

TEST_P(Laws, FailAnotherSchedulerOrPolicy) {
  expect_breach(run(Lapse::none, cases[std::get<0>(GetParam())].unfair), {"fairness", "service", "buffer"});
}

std::vector<Laws::ParamType> stimuli() {
  std::vector<Laws::ParamType> all;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    for (const char* stimulus : {"bursts", "trace"}) all.emplace_back(index, stimulus);
    if (cases[index].name != "unslotted" && cases[index].name != "copy_network")
      all.emplace_back(index, "classes");
  }
  return all;
}

INSTANTIATE_TEST_SUITE_P(Of, Laws, testing::ValuesIn(stimuli()), [](const auto& test) {
  return cases[std::get<0>(test.param)].name + "_" + std::get<1>(test.param);
});

const Words bursts = {"fabric.ports=4",   "traffic.arrivals=bursty", "traffic.burst=8",
                      "traffic.load=0.5", "run.slots=20000",         "run.precision=1"};

struct FixedPriority final : models::blocks::Stateless<models::blocks::ArbitersInterface> {
  FixedPriority(const sc_core::sc_module_name& name, const Setup& /*setup*/) : Stateful(name) {}
  Port grant(Port /*arbiter*/, const models::PortSet& requests, Cycles /*cycle*/) override {
    return requests.first();
  }
  void advance(Port /*arbiter*/, Port /*granted*/) override {}
};

TEST(Like, FailsAFixedPriorityOnlyIfItClaimsToBeRoundRobin) {
  for (const Words& keys :
       {Words{"kind=crosspoint", "scheduler=round-robin"}, Words{"kind=crossbar", "scheduler=round-robin"},
        Words{"kind=crossbar", "queues=voq", "scheduler=islip"}}) {
    const std::vector<FabricKind> kinds = {
        with_blocks(keys[0].substr(5), models::blocks::Replacements().use<FixedPriority>())};
    const Words settings = bursts + under("fabric.", keys) + Words{"traffic.load=0.3"};
    const Report undeclared = simulate(settings, {&kinds});
    EXPECT_EQ(undeclared.verdict(), "pass");
    EXPECT_THAT(undeclared.outcome.err, HasSubstr("This pass does not show that the delay is right"));
    EXPECT_THAT(simulate(settings + under("like.", keys), {&kinds}).check("fairness"), StartsWith("fail"));
  }
}

TEST(Like, FailsAStallingBufferOfAnotherSize) {
  for (const char* kind :
       {"kind=crossbar", "kind=output-buffered", "kind=crosspoint", "kind=shared-memory"}) {
    const Words settings = bursts + under("fabric.", {kind, "buffer=4", "when_full=stall"}) +
                           under("like.", {kind}) + Words{"traffic.load=0.4"};
    EXPECT_THAT(simulate(settings).check("buffer"), StartsWith("pass")) << kind;
    for (const char* size : {"like.buffer=3", "like.buffer=5"})
      EXPECT_THAT(simulate(settings + Words{size}).check("buffer"), StartsWith("fail")) << kind << size;
  }
}

TEST(Like, TestsTheRateOfGeometricService) {
  const Words settings = bursts + Words{"fabric.kind=output-buffered", "fabric.service_probability=0.8",
                                        "like.kind=output-buffered"};
  EXPECT_THAT(simulate(settings + Words{"like.service_probability=0.8"}).check("service"),
              StartsWith("pass"));
  EXPECT_THAT(simulate(settings + Words{"like.service_probability=0.83"}).check("service"),
              StartsWith("fail"));
}

TEST(Like, StillJudgesBetweenTheHoldsOfASlowSink) {
  const Words settings = bursts + Words{"fabric.kind=crossbar", "sink.ready=0.95", "traffic.load=0.3"};
  EXPECT_EQ(simulate(settings).verdict(), "pass");
  EXPECT_THAT(simulate(settings + Words{"like.kind=output-buffered"}).check("service"), StartsWith("fail"));
}

TEST(Like, RefusesWhatCannotBeCompared) {
  expect_refused("crosspoint", {"like.scheduler=random"}, "like.kind: this key is required");
  expect_refused("crosspoint", {"like.kind=crosspoint", "like.ports=3"}, "the fabric under test has");
  expect_refused("crosspoint", {"like.kind=crosspoint", "like.split=true"}, "like.split: this crosspoint");
  expect_refused("crosspoint", {"like.kind=crosspoint", "like.schedular=random"},
                 "did you mean like.scheduler");
  expect_refused("crosspoint", {"like.kind=copy-network"}, "only a copy network is like one");
  expect_refused("crosspoint", {"like.kind=crossbar", "like.speedup=2"}, "two stages");
}

TEST(Ideal, IsWhatAnOutputQueueMeasuresAndLessThanACrossbarDoes) {
  for (const char* buffer : {"fabric.buffer=unlimited", "fabric.buffer=6"}) {
    const Report buffered = simulate(bursts + Words{"fabric.kind=output-buffered", buffer});
    EXPECT_NEAR(buffered.predicted("delay", "ideal"), buffered.measured("delay"), 0.05);
  }
  const Report crossbar = simulate(bursts + Words{"fabric.kind=crossbar"});
  EXPECT_NEAR(crossbar.predicted("delay", "ideal"),
              simulate(bursts + Words{"fabric.kind=crosspoint"}).measured("delay"), 0.05);
  EXPECT_GT(crossbar.measured("delay"), 2 * crossbar.predicted("delay", "ideal"));
  // M/M/1
  const Report unslotted = simulate({"fabric.kind=crossbar", "fabric.ports=8", "traffic.arrivals=poisson",
                                     "traffic.load=0.4", "run.slots=200000"});
  EXPECT_NEAR(unslotted.predicted("delay", "ideal"), 1 / 0.6, 0.02);
}

TEST(Evidence, NamesTheStrongestThatJudged) {
  const auto evidence = [](const Words& settings) { return simulate(bursts + settings).text("/evidence"); };
  EXPECT_EQ(evidence({"fabric.kind=output-buffered", "run.slots=200000"}),
            R"({"delay":"exact","loss":"law","throughput":"exact"})");
  EXPECT_EQ(evidence({"fabric.kind=crossbar", "fabric.buffer=4"}),
            R"({"delay":"law","loss":"law","throughput":"law"})");
  EXPECT_EQ(evidence({"fabric.kind=crossbar", "fabric.buffer=4", "fabric.queues=voq"}),
            R"({"delay":"bound","loss":"law","throughput":"bound"})");
  const Report unknown =
      run_tampered(Lapse::needless_drop, bursts + Words{"fabric.kind=crossbar", "fabric.buffer=4"});
  EXPECT_EQ(unknown.text("/evidence"), R"({"delay":"bound","loss":"none","throughput":"none"})");
  EXPECT_THAT(unknown.outcome.err,
              HasSubstr("does not show that the delay, loss or throughput is right\nverdict: pass"));
}

}  // namespace

}  // namespace switchbench::test
