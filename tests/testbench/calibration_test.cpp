#include <gmock/gmock.h>

#include <switchbench/testbench/design.hpp>
#include <switchbench/testbench/load.hpp>

#include "calibration/errors.hpp"
#include "common/catalog.hpp"
#include "scoreboard/bands.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::testbench {
namespace {

using calibration::Errors;
using test::Report;
using test::Words;
using test::operator+;
using testing::HasSubstr;
using testing::StartsWith;

TEST(BandRule, CoversEachPointsSamplingErrorAndTheGapsBetweenPoints) {
  Errors errors;
  errors.add(1.05, 1, 0.01);
  errors.add(1.96, 2, 0);
  // The logarithms are 0.04879 + 0.01645 and -0.02020, and the margin is 0.00690 + 0.002.
  EXPECT_DOUBLE_EQ(errors.band()->most, 7.7);
  EXPECT_DOUBLE_EQ(errors.band()->least, -2.9);
  EXPECT_NEAR(errors.seen().least, -2, 1e-9);
  EXPECT_NEAR(errors.seen().most, 5, 1e-9);
}

TEST(BandRule, GivesNoBandWiderThanAFactorOfThree) {
  Errors errors;
  EXPECT_FALSE(errors.band());
  errors.add(1, 1, 0);
  errors.add(1, 2, 0);
  EXPECT_TRUE(errors.band());
  errors.add(1, 3, 0);
  EXPECT_FALSE(errors.band());
}

TEST(BandRule, GivesNoBandIfAPointSawNothing) {
  Errors errors;
  errors.add(1e-3, 1e-3, 1e-5);
  errors.add(1e-9, 0, 0);
  EXPECT_FALSE(errors.band());
}

TEST(Bands, ApplyOnlyToTheirOwnKindRegimeMetricAndModel) {
  const Band& band = measured_bands().front();
  ASSERT_TRUE(band.overall);
  Prediction right{std::string(band.metric), std::string(band.model), 1, Trust::unjudged(""), {}};
  right.trust.regime = band.regime;
  std::vector<Prediction> predictions(4, right);
  predictions[1].metric = predictions[2].model = predictions[3].trust.regime = "another";
  apply_bands(band.kind, predictions);
  EXPECT_EQ(predictions[0].trust.kind, Trust::Kind::approximate);
  EXPECT_DOUBLE_EQ(100 * predictions[0].trust.most_error, band.overall->most);
  for (std::size_t other = 1; other < predictions.size(); ++other)
    EXPECT_EQ(predictions[other].trust.kind, Trust::Kind::unjudged);
  apply_bands("another", predictions);
  EXPECT_EQ(predictions[0].trust.kind, Trust::Kind::unjudged);
}

/// What a short run says of a prediction: its band, or why it has none.
std::string run_status(const Words& settings, const std::string& check = "delay against refined") {
  return test::simulate(settings + Words{"run.slots=2000"}).check(check);
}

Words copy_network(const Words& more) {
  return Words{"fabric.kind=copy-network", "fabric.ports=8", "traffic.mean_fanout=2", "traffic.load=0.4"} +
         more;
}

TEST(Bands, JudgeEveryCopyNetworkPolicy) {
  for (const std::string scheduler : {"cyclic", "acyclic"}) {
    for (const std::string split : {"false", "true"}) {
      for (const std::string fanout : {"fixed", "geometric"}) {
        const Words policy{"fabric.scheduler=" + scheduler, "fabric.split=" + split,
                           "traffic.fanout=" + fanout};
        EXPECT_THAT(run_status(copy_network(policy)), HasSubstr(": band ")) << testing::PrintToString(policy);
      }
    }
  }
}

TEST(Bands, JudgeNoCopyNetworkThatTheGridDidNotCover) {
  for (const Words& beyond :
       {Words{"fabric.ports=7"}, Words{"fabric.outputs=9"}, Words{"traffic.mean_fanout=5"},
        Words{"traffic.load=0.95"}, Words{"traffic.load=0.05"}, Words{"traffic.unicast_fraction=0.5"},
        Words{"traffic.mean_fanout=", "traffic.fanout=[0.5, 0, 0.5]"},
        Words{"fabric.scheduler=acyclic", "traffic.load=[0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.2]"}}) {
    EXPECT_EQ(run_status(copy_network(beyond)), "unjudged: outside its range of validity") << beyond.back();
  }
}

Words crossbar(const Words& more) {
  return Words{"fabric.kind=crossbar", "fabric.ports=4", "traffic.load=0.3"} + more;
}

TEST(Bands, JudgeEveryCrossbarRegime) {
  const Words poisson{"traffic.arrivals=poisson"};
  const Words hot = poisson + Words{"traffic.destinations=hotspot", "traffic.hotspot=2"};
  for (const Words& regime : {poisson, poisson + Words{"fabric.speedup=2"}, hot,
                              hot + Words{"fabric.speedup=2"}, Words{"fabric.scheduler=fcfs"},
                              Words{"fabric.scheduler=random"}, Words{"fabric.scheduler=round-robin"}}) {
    EXPECT_THAT(run_status(crossbar(regime)), HasSubstr(": band ")) << testing::PrintToString(regime);
  }
}

TEST(Bands, JudgeNoCrossbarThatTheGridDidNotCover) {
  for (const Words& beyond :
       {Words{"fabric.ports=3"}, Words{"fabric.outputs=5"}, Words{"traffic.load=0.55"},
        Words{"fabric.ports=8", "fabric.speedup=4"},
        Words{"traffic.destinations=hotspot", "traffic.hotspot=5"}, Words{"fabric.scheduler=random"}}) {
    EXPECT_EQ(run_status(crossbar(Words{"traffic.arrivals=poisson"} + beyond)),
              "unjudged: outside its range of validity")
        << beyond.back();
  }
}

TEST(Bands, JudgeTheBufferedFabrics) {
  const Words common{"fabric.ports=16", "traffic.load=0.8"};
  const Words memory = common + Words{"fabric.kind=shared-memory"};
  for (const auto& [settings, check] :
       {std::pair(memory + Words{"fabric.buffer=35"}, "loss against refined"),
        {memory + Words{"fabric.buffer=46"}, "loss against refined"},
        {memory + Words{"fabric.buffer=46"}, "delay against refined"},
        {memory + Words{"measure.overflow_above=40"}, "overflow against refined"},
        {common +
             Words{"fabric.kind=crosspoint", "fabric.buffer=4", "traffic.arrivals=bursty", "traffic.burst=4"},
         "loss against paper"},
        {common + Words{"fabric.kind=multicast-switch", "traffic.mean_fanout=2"},
         "router_delay against refined"}}) {
    EXPECT_THAT(run_status(settings, check), HasSubstr(": band ")) << testing::PrintToString(settings);
  }
}

/// Has the theory of one design and the hardware of another.
struct Impostor final : Design {
  [[nodiscard]] Contract contract() const override { return built->contract(); }
  [[nodiscard]] Theory predict(const Traffic& traffic) const override { return claimed->predict(traffic); }
  [[nodiscard]] std::unique_ptr<models::Fabric> build(const char* name, Instruments& instruments) override {
    return built->build(name, instruments);
  }
  std::unique_ptr<Design> claimed;
  std::unique_ptr<Design> built;
};

/// Runs at the default precision, with a `flaw` that the theory is not told of.
Report run_flawed(const Words& settings, const std::string& flaw) {
  std::vector<FabricKind> kinds = built_in_kinds();
  for (FabricKind& kind : kinds) {
    kind.configure = [configure = kind.configure, flaw](Scenario& scenario,
                                                        const models::FabricConfig& config) {
      Scenario flawed = scenario;
      apply_override(flawed, flaw);
      auto design = std::make_unique<Impostor>();
      design->claimed = configure(scenario, config);
      design->built = configure(flawed, config);
      return design;
    };
  }
  return test::simulate(settings, {&kinds});
}

TEST(Power, FailsAFabricThreePercentSlowerThanExactTheory) {
  // Mean delay is 0.71875 / (s - 0.5) here, by Nada and Rakha's Eq. 8 and Little's law.
  const Words settings{"fabric.kind=output-buffered", "fabric.ports=8", "traffic.load=0.5"};
  EXPECT_EQ(run_flawed(settings, "fabric.service_probability=1").verdict(), "pass");
  const Report slower = run_flawed(settings, "fabric.service_probability=0.98544");
  EXPECT_NEAR(slower.measured("delay") / 1.4375, 1.03, 0.01);
  EXPECT_THAT(slower.check("delay against exact"), StartsWith("fail"));
}

TEST(Power, FailsAFabricTenPercentSlowerThanRefinedTheory) {
  // Mean delay is close to 1 / (line rate - load (2N - 1) / N).
  const Words settings{"fabric.kind=crossbar", "fabric.ports=4", "traffic.arrivals=poisson",
                       "traffic.load=0.2"};
  const Report right = run_flawed(settings, "fabric.output_rates=1");
  EXPECT_THAT(right.check("delay against refined"), StartsWith("pass"));
  const Report slower = run_flawed(settings, "fabric.output_rates=0.941");
  EXPECT_NEAR(slower.measured("delay") / right.measured("delay"), 1.1, 0.015);
  EXPECT_THAT(slower.check("delay against refined"), StartsWith("fail"));
}

}  // namespace
}  // namespace switchbench::testbench
