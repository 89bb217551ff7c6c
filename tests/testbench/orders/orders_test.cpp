// A scheduler that is not the one that `[like]` declares fails `fairness`, and the declared one passes.
#include <gmock/gmock.h>

#include <switchbench/models/blocks/arbiters.hpp>
#include <switchbench/models/blocks/crosspoint_buffers.hpp>
#include <switchbench/models/crossbar.hpp>
#include <switchbench/models/random.hpp>
#include <switchbench/testbench/crossbar.hpp>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

namespace blocks = models::blocks;
using models::PortSet;
using models::crossbar::Matching;
using models::crossbar::Requests;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::StartsWith;
using Kinds = std::vector<testbench::FabricKind>;

constexpr Port ports = 8;
const Words crosspoint = {"kind=crosspoint", "buffer=6"};
const Words fifo = {"kind=crossbar", "buffer=6"};
const Words voq = {"kind=crossbar", "queues=voq", "buffer=24"};

Report declared(const Words& kind, const Words& fabric, const Words& like, const Kinds& kinds = {},
                const Words& more = {}) {
  Words settings = {"fabric.ports=8", "traffic.load=0.9", "run.slots=12000",
                    "run.warmup=0",   "run.precision=1",  "clock.cycles_per_slot=32"};
  for (const std::string& key : kind + fabric) settings.push_back("fabric." + key);
  for (const std::string& key : kind + like) settings.push_back("like." + key);
  return simulate(settings + more, {&kinds});
}

void expect_unfair(const Report& report, const std::string& pattern) {
  EXPECT_EQ(report.verdict(), "fail");
  EXPECT_THAT(report.check("fairness"), ContainsRegex("^fail: cycle [0-9]+: .*" + pattern))
      << report.outcome.err;
}

/// Of a family, each passes as itself and fails as any other.
void expect_told_apart(const Words& kind, const std::vector<Words>& family) {
  for (const Words& built : family) {
    for (const Words& like : family) {
      SCOPED_TRACE(testing::PrintToString(built) + " as " + testing::PrintToString(like));
      const Report report = declared(kind, built, like);
      if (built == like) {
        EXPECT_THAT(report.check("fairness"), StartsWith("pass"));
        EXPECT_THAT(report.text("/evidence/loss"), testing::AnyOf("law", "exact"));
      } else {
        EXPECT_THAT(report.check("fairness") + report.check("service"), HasSubstr("fail: cycle"));
      }
    }
  }
}

TEST(Orders, TellVirtualOutputQueuesSchedulersApart) {
  expect_told_apart(voq, {{"scheduler=islip", "iterations=1"},
                          {"scheduler=islip", "iterations=2"},
                          {"scheduler=islip", "iterations=4"},
                          {"scheduler=ilqf", "iterations=1"},
                          {"scheduler=ilqf", "iterations=4"},
                          {"scheduler=wavefront"},
                          {"scheduler=max-weight"}});
}

TEST(Orders, TellCrosspointSchedulersApart) {
  expect_told_apart(crosspoint,
                    {{"scheduler=longest-queue"}, {"scheduler=oldest-cell"}, {"scheduler=round-robin"}});
  expect_unfair(declared(crosspoint, {"scheduler=random"}, {"scheduler=longest-queue"}),
                "output [0-7] served input [0-7], whose queue held [1-5], while packet [0-9]+ from input "
                "[0-7] waited in a queue of [2-6]");
}

TEST(Orders, CountTheRoundsOfPim) {
  expect_told_apart(voq, {{"scheduler=pim", "iterations=1"},
                          {"scheduler=pim", "iterations=2"},
                          {"scheduler=pim", "iterations=4"}});
}

TEST(Orders, PassFairLotsUnderUnequalTraffic) {
  const Words unequal = {"traffic.load=[1,0.9,0.2,0.7,1,0.05,0.6,0.9]", "traffic.destinations=hotspot",
                         "traffic.hotspot=3"};
  for (const Words& kind :
       {crosspoint, fifo, fifo + Words{"scheduler=random"}, fifo + Words{"scheduler=random", "speedup=2"},
        fifo + Words{"speedup=2"}, voq, Words{"kind=output-buffered", "buffer=3"},
        Words{"kind=shared-memory", "buffer=12", "policy=push-out"}})
    EXPECT_THAT(declared(kind, {}, {}, {}, unequal).check("fairness"), StartsWith("pass")) << kind.back();
}

// Arbiters

using Pick = std::function<Port(const PortSet& requests, Port& memory, models::Random& random)>;

/// Each has a word of memory, which `advance` sets `step` past a grant that is used, if there is a step.
struct Picking final : blocks::Stateless<blocks::ArbitersInterface> {
  Picking(const sc_core::sc_module_name& name, const Setup& setup, Pick given, std::optional<Port> given_step)
      : Stateful(name), pick(std::move(given)), step(given_step), memory(setup.arbiters) {
    for (Port arbiter = 0; arbiter < setup.arbiters; ++arbiter) memory[arbiter] = (5 * arbiter + 3) % ports;
  }
  Port grant(Port arbiter, const PortSet& requests, Cycles /*cycle*/) override {
    return pick(requests, memory[arbiter], random);
  }
  void advance(Port arbiter, Port granted) override {
    if (step) memory[arbiter] = (granted + *step) % ports;
  }

  Pick pick;
  std::optional<Port> step;
  std::vector<Port> memory;
  models::Random random{7, 0};
};

Kinds with_arbiters(const std::string& kind, const Pick& pick, std::optional<Port> step = {},
                    const std::string& name = {}) {
  const auto make = [=](const char* module, const Picking::Setup& setup) {
    return std::make_unique<Picking>(module, setup, pick, step);
  };
  return {testbench::with_blocks(kind, blocks::Replacements().use<blocks::ArbitersInterface>(make, name))};
}

Port any_of(const PortSet& set, models::Random& random) {
  std::vector<Port> members;
  for (const Port port : set) members.push_back(port);
  return members[random.below(static_cast<std::uint32_t>(members.size()))];
}

Port from_pointer(const PortSet& requests, Port& pointer, models::Random& /*random*/) {
  return requests.first_from(pointer);
}

/// The arbiters of a crosspoint switch, and of a FIFO crossbar, that are declared to be random.
std::vector<Report> as_random(const Pick& pick) {
  return {declared(crosspoint, {"scheduler=round-robin"}, {"scheduler=random"},
                   with_arbiters("crosspoint", pick)),
          declared(fifo, {"scheduler=round-robin"}, {"scheduler=random"}, with_arbiters("crossbar", pick))};
}

TEST(Orders, PassALotOfOtherRandomNumbers) {
  for (const Report& report : as_random(
           [](const PortSet&requests, Port&, models::Random&random) { return any_of(requests, random); }))
    EXPECT_THAT(report.check("fairness"), StartsWith("pass"));
}

TEST(Orders, FailALotThatOneInputNeverWins) {
  const Pick pick = [](const PortSet& requests, Port&, models::Random& random) {
    PortSet others = requests;
    others.erase(5);
    return others.empty() ? 5 : any_of(others, random);
  };
  for (const Report& report : as_random(pick))
    expect_unfair(report, "has chosen input 5 over a rival 0 times");
}

TEST(Orders, FailABiasedLot) {
  const Pick pick = [](const PortSet& requests, Port&, models::Random& random) {
    return random.chance(0.25) ? requests.first() : any_of(requests, random);
  };
  for (const Report& report : as_random(pick)) expect_unfair(report, "where a fair lot gives about");
}

TEST(Orders, FailALotThatTendsToKeepItsLastWinner) {
  const Pick pick = [](const PortSet& requests, Port& last, models::Random& random) {
    if (!requests.contains(last) || !random.chance(0.25)) last = any_of(requests, random);
    return last;
  };
  for (const Report& report : as_random(pick)) expect_unfair(report, "has chosen its last winner");
}

TEST(Orders, PassTurnsAsALotUnderEqualTraffic) {
  for (const Words& kind : {crosspoint, fifo})
    EXPECT_THAT(declared(kind, {"scheduler=round-robin"}, {"scheduler=random"}).check("fairness"),
                StartsWith("pass"));
}

Report as_islip(const Kinds& kinds, const Words& more = {}) {
  const Words islip = {"scheduler=islip", "iterations=3"};
  return declared(voq, islip, islip, kinds, more);
}

TEST(Orders, PassIslipFromAnyPointers) {
  for (const char* traffic : {"traffic.load=0.3", "traffic.load=1", "traffic.classes=[0.5,0.5]"})
    EXPECT_THAT(as_islip(with_arbiters("crossbar", from_pointer, 1), {traffic}).check("fairness"),
                StartsWith("pass"));
}

TEST(Orders, FailIslipWhosePointersMoveWrongly) {
  const Pick on_every_grant = [](const PortSet& requests, Port& pointer, models::Random&) {
    const Port granted = requests.first_from(pointer);
    pointer = (granted + 1) % ports;
    return granted;
  };
  expect_unfair(as_islip(with_arbiters("crossbar", on_every_grant, {}, "grant_arbiters")),
                "its pointer led to");
  expect_unfair(as_islip(with_arbiters("crossbar", on_every_grant, {}, "accept_arbiters")),
                "its pointer led to");
  expect_unfair(as_islip(with_arbiters("crossbar", from_pointer, 2, "grant_arbiters")), "its pointer led to");
  expect_unfair(as_islip(with_arbiters("crossbar", from_pointer, {}, "accept_arbiters")),
                "its pointer led to");
}

// Crosspoint buffers that show the arbiters a wrong length

template <std::uint32_t (*shown)(std::uint32_t)>
struct Miscounting final : blocks::CrosspointBuffers {
  using CrosspointBuffers::CrosspointBuffers;
  [[nodiscard]] std::uint32_t length(Port input, Port output) const override {
    return shown(CrosspointBuffers::length(input, output));
  }
};

std::uint32_t inverted(std::uint32_t cells) { return 7 - cells; }
std::uint32_t of_two_bits(std::uint32_t cells) { return std::min(cells, 3U); }

TEST(Orders, FailTheShortestQueueAndACounterThatSaturates) {
  const Words longest = {"scheduler=longest-queue"};
  for (const blocks::Replacements& own : {blocks::Replacements().use<Miscounting<inverted>>(),
                                          blocks::Replacements().use<Miscounting<of_two_bits>>()})
    expect_unfair(declared(crosspoint, longest, longest, {testbench::with_blocks("crosspoint", own)}),
                  "waited in a queue of");
}

// Whole schedulers

/// `matching` comes as a built-in scheduler made it. `count` is of the matchings before.
using Rework = std::function<void(const Requests&, Matching& matching, Port count, models::Random&)>;

struct Reworked final : models::crossbar::Scheduler {
  Reworked(const sc_core::sc_module_name& name, const models::CrossbarConfig& config, const std::string& base,
           Rework given)
      : Scheduler(name),
        inner(models::crossbar::built_in_scheduler(base).make("inner", config)),
        rework(std::move(given)) {}
  void match(const Requests& requests, Matching& matching) override {
    inner->match(requests, matching);
    rework(requests, matching, count++, random);
  }

  std::unique_ptr<Scheduler> inner;
  Rework rework;
  Port count = 0;
  models::Random random{7, 0};
};

Report reworked(const Words& kind, const std::string& base, const Rework& rework, const Words& more = {}) {
  models::crossbar::SchedulerKind own = models::crossbar::built_in_scheduler(base);
  own.name = "own";
  own.make = [=](const char* name, const models::CrossbarConfig& config) {
    return std::make_unique<Reworked>(name, config, base, rework);
  };
  return declared(kind, {"scheduler=own"}, {"scheduler=" + base}, {testbench::crossbar_with({own})}, more);
}

/// Takes the diagonals from `first` on.
void sweep(const Requests& requests, Matching& matching, Port first) {
  matching.clear();
  PortSet inputs;
  PortSet outputs = requests.outputs();
  for (Port diagonal = first; diagonal < first + ports; ++diagonal) {
    for (const Port output : outputs) {
      const Port input = (output + diagonal) % ports;
      if (inputs.contains(input) || !requests.inputs(output).contains(input)) continue;
      matching.push_back({input, output});
      inputs.insert(input);
      outputs.erase(output);
    }
  }
}

Rework sweeping(Port start, Port step) {
  return [=](const Requests& requests, Matching& matching, Port count, models::Random&) {
    sweep(requests, matching, start + count * step);
  };
}

TEST(Orders, FailAFixedPriorityAsMaximumWeight) {
  expect_unfair(reworked(voq, "max-weight", sweeping(0, 0)),
                "a matching whose queues held more cells gave it packet");
}

TEST(Orders, HoldAWavefrontToItsStepFromAnyDiagonal) {
  EXPECT_THAT(reworked(voq, "wavefront", sweeping(5, 1)).check("fairness"), StartsWith("pass"));
  for (const Port step : {0, 3})
    expect_unfair(reworked(voq, "wavefront", sweeping(0, step)), "the wavefront reached");
}

TEST(Orders, FailPimThatLosesOneLinkInTwenty) {
  const Rework lossy = [](const Requests&, Matching& matching, Port, models::Random& random) {
    if (matching.size() > 1 && random.chance(0.05 * static_cast<double>(matching.size())))
      matching.pop_back();
  };
  expect_unfair(reworked(voq, "pim", lossy, {"traffic.load=0.5"}), "had a round left");
  expect_unfair(reworked(voq, "pim", lossy, {"traffic.arrivals=bursty", "traffic.burst=2"}), "");
}

TEST(Orders, FailPimWhoseInputsAcceptTheLowestOutput) {
  const Rework lowest = [](const Requests& requests, Matching& matching, Port, models::Random& random) {
    matching.clear();
    PortSet inputs;
    for (const Port output : requests.outputs()) {
      const Port input = any_of(requests.inputs(output), random);
      if (!inputs.contains(input)) matching.push_back({input, output});
      inputs.insert(input);
    }
  };
  expect_unfair(reworked(voq, "pim", lowest), "the link from input");
}

TEST(Orders, PassFcfsWhoseTiesGoToTheLowestInput) {
  const Rework lowest = [](const Requests& requests, Matching& matching, Port, models::Random&) {
    for (auto& [input, output] : matching) {
      for (const Port other : requests.inputs(output)) {
        if (requests.waiting_since(other, output) == requests.waiting_since(input, output))
          input = std::min(input, other);
      }
    }
  };
  EXPECT_THAT(reworked(fifo, "fcfs", lowest).check("fairness"), StartsWith("pass"));
}

TEST(Orders, FailAnOutputThatRestsAfterEachHeldMatch) {
  for (const char* base : {"islip", "pim", "ilqf"}) {
    // Output 0 is offered again in the slot after its packet's last cell.
    const Rework resting = [held = false](const Requests& requests, Matching& matching, Port,
                                          models::Random&) mutable {
      if (!requests.outputs().contains(0)) return;
      const auto link =
          std::find_if(matching.begin(), matching.end(), [](const auto& one) { return one.output == 0; });
      const bool rests = std::exchange(held, link != matching.end() && !held);
      if (rests && link != matching.end() && matching.size() > 1) matching.erase(link);
    };
    expect_unfair(reworked(voq + Words{"switching=packet"}, base, resting, {"traffic.cells=2"}), "output 0");
  }
}

TEST(Orders, AreNeededForTheEvidenceOfALoss) {
  const auto loss = [](const Words& kind, const Words& more = {}) {
    return declared(kind, {}, {}, {}, more).text("/evidence/loss");
  };
  const Words shared = {"kind=shared-memory", "buffer=16", "policy=push-out"};
  const Words weighted = {"traffic.classes=[0.5,0.5]", "fabric.class_scheduler=wrr", "fabric.weights=[1,2]"};
  EXPECT_EQ(loss(voq), "law");
  EXPECT_EQ(loss(voq + Words{"speedup=2"}), "bound");
  EXPECT_EQ(loss(voq, weighted), "bound");
  EXPECT_EQ(loss(crosspoint + Words{"scheduler=longest-queue"}, weighted), "law");
  EXPECT_EQ(loss(shared), "law");
  EXPECT_EQ(loss(shared, {"traffic.cells=2"}), "bound");
}

TEST(Orders, AreJudgedThroughoutUnderLikeAndOtherwiseAtFirst) {
  const Rework late = [](const Requests& requests, Matching& matching, Port count, models::Random&) {
    if (count > 11'000) sweep(requests, matching, 0);
  };
  expect_unfair(reworked(voq, "max-weight", late), "held more cells");
  EXPECT_EQ(simulate({"fabric.kind=crosspoint", "fabric.ports=4", "traffic.load=0.5", "run.slots=2000"})
                .check("fairness"),
            "pass: the lots favoured no input (judged for up to 50000 cells)");
}

}  // namespace
}  // namespace switchbench::test
