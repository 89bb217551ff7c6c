#include "testbench/support/agreement.hpp"
#include "testbench/support/conformance.hpp"

namespace switchbench::test {
namespace {

Words service(int channels, double probability) {
  return {"fabric.kind=output-buffered", "fabric.channels=" + std::to_string(channels),
          "fabric.service_probability=" + std::to_string(probability)};
}

const Words all_metrics = {"delay",     "delay_variance", "delay_p99",
                           "occupancy", "overflow",       "unfinished_work"};

INSTANTIATE_TEST_SUITE_P(OutputBuffered, Conformance,
                         testing::ValuesIn(at_all_sizes({{"one_channel", service(1, 1)},
                                                         {"slow_channel", service(1, 0.6)},
                                                         {"two_channels", service(2, 1)},
                                                         {"slow_channels", service(3, 0.4), 0, 4}})),
                         variant_name);

/// Reference values from an independent solver, at 8 ports.
struct ServiceCase {
  double load;
  int channels;
  double probability;
  double occupancy;
  double delay;
  double work;
  double papers_work;
};

class OutputBufferedService : public testing::TestWithParam<ServiceCase> {};

TEST_P(OutputBufferedService, MeasuresAndPredictsTheReferenceValues) {
  const ServiceCase& given = GetParam();
  const Report report = simulate(service(given.channels, given.probability) +
                                 Words{"fabric.ports=8", "traffic.load=" + std::to_string(given.load),
                                       "measure.overflow_above=3", "run.slots=300000"});
  expect_exact(report, all_metrics);
  for (const auto& [metric, value] :
       {std::pair("occupancy", given.occupancy), {"delay", given.delay}, {"unfinished_work", given.work}}) {
    EXPECT_NEAR(report.predicted(metric, "exact"), value, 1e-6 * value) << metric;
    expect_reference(report, metric, value, 0, 0.02);
  }
  EXPECT_NEAR(report.predicted("delay", "paper"), given.delay, 1e-6 * given.delay);
  EXPECT_NEAR(report.predicted("unfinished_work", "paper"), given.papers_work, 1e-6 * given.work);
  if (given.channels == 2) expect_reference(report, "delay_variance", 2.82, 0.005, 0.02);
}

INSTANTIATE_TEST_SUITE_P(Reference, OutputBufferedService,
                         testing::Values(ServiceCase{0.5, 1, 0.9, 0.8984375, 1.796875, 0.998264, 0.998264},
                                         ServiceCase{0.45, 2, 0.5, 1.056728, 2.348285, 2.113456, 1.704885},
                                         ServiceCase{0.8, 4, 0.25, 5.122138, 6.402673, 20.48855, 15.07894}));

TEST(OutputBuffered, AgreesWithExactTheoryForUnevenTrafficAndFiniteBuffers) {
  const Report report =
      simulate(service(2, 0.45) + Words{"fabric.inputs=4", "fabric.outputs=3", "fabric.buffer=4",
                                        "traffic.load=[0.9,0.2,0,0.7]", "traffic.destinations=hotspot",
                                        "traffic.hotspot=3", "run.slots=300000"});
  expect_exact(report, all_metrics + Words{"loss", "throughput"});
  EXPECT_GT(report.measured("loss"), 0.05);
}

TEST(OutputBuffered, FavoursNoInput) {
  // Two neighbours of eight always want output 0, which has room for one of them.
  const Report report =
      simulate(service(1, 1) + Words{"fabric.inputs=8", "fabric.outputs=1", "fabric.buffer=1",
                                     "traffic.load=[1,1,0,0,0,0,0,0]", "run.slots=40000"});
  for (const int input : {0, 1}) EXPECT_NEAR(report.measured("loss", input), 0.5, 0.01);
}

TEST(OutputBuffered, IsUnstableWhenAnOutputIsOverloadedUnderAnyArrivals) {
  const Words hot = service(1, 1) + Words{"fabric.ports=8", "traffic.load=0.5",
                                          "traffic.destinations=hotspot", "traffic.hotspot=3"};
  const Report report = predict(hot + Words{"traffic.arrivals=bursty", "traffic.burst=4"});
  EXPECT_EQ(report.verdict(), "unstable");
  EXPECT_NEAR(report.predicted("saturation", "exact"), 10.0 / 24,
              1e-9);  // output 0 gets 3 in 10 of 8 inputs'
  EXPECT_EQ(predict(hot + Words{"fabric.buffer=4"}).verdict(), "pass");
  EXPECT_EQ(predict(hot + Words{"fabric.buffer=4", "fabric.when_full=stall"}).verdict(), "unstable");
}

TEST(OutputBuffered, CarriesAFullLoadOnlyWithoutContention) {
  EXPECT_EQ(predict(service(1, 1) + Words{"fabric.ports=2", "traffic.load=1"}).verdict(), "unstable");
  const Report apart = predict(
      service(1, 1) + Words{"fabric.ports=2", "traffic.load=1", "traffic.destinations=[[0,1],[1,0]]"});
  EXPECT_EQ(apart.verdict(), "pass");
  EXPECT_DOUBLE_EQ(apart.predicted("delay", "exact"), 1);
}

TEST(OutputBuffered, RefusesWhatCannotBeBuilt) {
  expect_refused("output-buffered", {"fabric.buffer=0"}, "fabric.buffer: an output's buffer counts");
  expect_refused("output-buffered", {"fabric.service_probability=0.0001"}, "from 0.001 to 1");
}

}  // namespace
}  // namespace switchbench::test
