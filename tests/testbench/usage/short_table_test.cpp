#include <sstream>

#include <gmock/gmock.h>

#include "common/catalog.hpp"
#include "monitors/class_metrics.hpp"
#include "monitors/flow_metrics.hpp"
#include "plan/keys.hpp"
#include "reports/labels.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testing::ContainsRegex;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

/// Its short table is `outcome.err`.
Report briefly(const std::string& scenario, const Words& settings, const std::string& command = "run") {
  Words arguments = {command, scenario, "--json", "-"};
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return Report(run_program(arguments));
}

Words table_lines(const Report& report) {
  Words lines;
  std::istringstream text(report.outcome.err);
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

/// The first number after `key` in the first row with that label.
double shown(const Report& report, const std::string& label, const std::string& key) {
  const std::string& table = report.outcome.err;
  return std::stod(table.substr(table.find(key, table.find(label)) + key.size()));
}

TEST(ShortTable, ShowsTheDatacenterOnOneScreenInItsOwnUnits) {
  const Report report = briefly("datacenter", {});
  const Words lines = table_lines(report);
  EXPECT_LE(lines.size(), 45U);
  EXPECT_THAT(lines, testing::Each(testing::SizeIs(testing::Le(110U))));
  EXPECT_THAT(report.outcome.err,
              testing::AllOf(HasSubstr("buffer 12 MiB"), ContainsRegex("class 0 +class 1 +class 2"),
                             ContainsRegex("[0-9]+ checks passed. --all"), Not(HasSubstr("conservation")),
                             HasSubstr("\nevidence: "), EndsWith("\nverdict: pass\n")));
  EXPECT_EQ(shown(report, "Peak in one buffer (bytes)", "peak_bytes"), report.measured("peak_bytes"));
  // A slot is 3.2 ns. The cable takes 156 whole slots, and the core 19 cycles of 0.2 ns.
  EXPECT_NEAR(shown(report, "p99 latency (ns)", "delay_p99"), 3.2 * report.measured("delay_p99") + 503, 0.5);
}

TEST(ShortTable, GivesANetworksTailInCycles) {
  // Each packet goes to its neighbour and meets no other, so the tail is the mean.
  const Report report =
      briefly("mesh", {"fabric.size=[2]", "traffic.destinations=bit-complement", "traffic.cells=1",
                       "traffic.load=0.01", "traffic.arrivals=constant", "run.slots=20000"});
  EXPECT_GT(report.measured("latency_cycles"), report.measured("delay"));
  EXPECT_EQ(shown(report, "p99 latency (cycles)", "delay_p99"), report.measured("latency_cycles"));
}

TEST(ShortTable, ShowsEachFailureAndEachLimitWithItsFigure) {
  const Report report = briefly("output-buffered",
                                {"run.slots=8000", "traffic.classes=[0.5,0.5]", "expect.delay_variance.max=1",
                                 "expect.class1.occupancy.max=0.1", "expect.unfinished_work.max=100"});
  EXPECT_THAT(report.outcome.err,
              testing::AllOf(ContainsRegex("expect delay_variance +FAIL +[0-9.]+ is not at most 1\n"),
                             ContainsRegex("expect class1.occupancy +FAIL"),
                             ContainsRegex("expect unfinished_work +pass"), HasSubstr("Variance of delay"),
                             HasSubstr("Mean occupancy"), HasSubstr("Unfinished work"),
                             EndsWith("\nverdict: fail\n")));
}

TEST(ShortTable, KeepsEveryCheckThatDidNotPassAndEveryNote) {
  int kept = 0;
  for (const Report& report :
       {briefly("copy-unbuffered", {"run.slots=8000"}), briefly("crossbar-islip", {"run.slots=8000"}),
        briefly("output-buffered", {"run.slots=5000", "fabric.service_probability=0.5"}),
        briefly("crossbar", {"run.slots=8000", "fabric.timing=slotted", "traffic.arrivals=bernoulli",
                             "traffic.length=fixed", "like.kind=output-buffered"})}) {
    std::string words;
    std::istringstream table(report.outcome.err);
    for (std::string word; table >> word;) words += word + " ";
    for (int index = 0; report.has("/checks/" + std::to_string(index)); ++index) {
      const std::string check = "/checks/" + std::to_string(index);
      const std::string verdict = report.text(check + "/verdict");
      if (verdict != "fail" && verdict != "inconclusive") continue;
      ++kept;
      EXPECT_THAT(words,
                  HasSubstr(report.text(check + "/name") + (verdict == "fail" ? " FAIL" : " inconclusive")));
      EXPECT_THAT(words, HasSubstr(report.text(check + "/detail")));
    }
    for (int index = 0; report.has("/notes/" + std::to_string(index)); ++index)
      EXPECT_THAT(words, HasSubstr(report.text("/notes/" + std::to_string(index))));
    EXPECT_THAT(report.outcome.err, EndsWith("\nverdict: " + report.verdict() + "\n"));
  }
  EXPECT_GE(kept, 8);
}

TEST(ShortTable, GoesOnBelowWithTheClassesThatDoNotFit) {
  const Report report =
      briefly("output-buffered", {"run.slots=8000", "traffic.classes=[0.1,0.1,0.1,0.1,0.2,0.2,0.1,0.1]"});
  EXPECT_THAT(table_lines(report), testing::Each(testing::SizeIs(testing::Le(110U))));
  for (int index = 0; index < 8; ++index)
    EXPECT_THAT(report.outcome.err, HasSubstr("  class " + std::to_string(index)));
}

TEST(ShortTable, PutsTheMostTrustedModelBesideAFigure) {
  // The paper's variance holds for one channel only.
  EXPECT_THAT(briefly("output-two-channels", {}, "predict").outcome.err,
              testing::AllOf(ContainsRegex("delay_variance +exact 2.8179"), Not(HasSubstr("paper"))));
  EXPECT_THAT(briefly("crossbar", {"run.slots=8000"}).outcome.err,
              ContainsRegex(" delay [^\n]* refined 4.39"));
}

TEST(ShortTable, LeavesTheJsonAsItIsWithAll) {
  const Report all = report_of("run", "output-buffered", {"run.slots=8000"});
  EXPECT_EQ(all.outcome.out, briefly("output-buffered", {"run.slots=8000"}).outcome.out);
  EXPECT_THAT(all.outcome.err,
              testing::AllOf(HasSubstr("conservation"), HasSubstr("unfinished_work"), HasSubstr("digest")));
}

TEST(ShortTable, HasALabelForEachBuiltInMetric) {
  std::vector<std::string> metrics = testbench::common_metrics();
  for (const Words& more : {testbench::ClassMetrics::metric_names(), testbench::FlowMetrics::metric_names()})
    metrics = metrics + more;
  for (const testbench::FabricKind& kind : testbench::built_in_kinds()) metrics = metrics + kind.metrics;
  for (const std::string& metric : metrics) EXPECT_NE(testbench::label_of(metric), metric);
  EXPECT_EQ(testbench::label_of("retries"), "retries");
}

TEST(ShortTable, WarnsThatSaturatedSourcesUnderstateUnlimitedOutputQueues) {
  const Words saturated = {"fabric.ports=4", "traffic.arrivals=saturated", "run.slots=2000"};
  const auto warns = testing::HasSubstr("this throughput is too low");
  EXPECT_THAT(simulate(saturated + Words{"fabric.kind=output-buffered"}).outcome.out, warns);
  EXPECT_THAT(simulate(saturated + Words{"fabric.kind=crossbar"}).outcome.out, testing::Not(warns));
}

}  // namespace
}  // namespace switchbench::test
