#include <gmock/gmock.h>

#include <switchbench/testbench/load.hpp>

#include "common/catalog.hpp"
#include "sizing/answer.hpp"
#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using testbench::Adequacy;
using testbench::Findings;
using testbench::Size;
using testing::HasSubstr;

Words size_command(const Words& settings, const Words& options) {
  Words arguments = Words{"size", "/dev/null", "--json", "-"} + options;
  for (const std::string& setting : settings) arguments.insert(arguments.end(), {"--set", setting});
  return arguments;
}

Report size(const Words& settings, const Words& options) {
  return Report(run_program(size_command(settings, options)));
}

/// Sizes by simulation, then runs the answer, and the largest size said to miss, with another seed.
Report expect_agreement_with_direct_runs(const Words& settings, const std::string& target) {
  const auto loss_with = [&](double buffer) {
    const Words run = {"fabric.buffer=" + std::to_string(buffer), "run.slots=3e5", "run.seed=2"};
    return simulate(settings + run).measured("loss");
  };
  Report answer = size(settings, {"--loss", target, "--max-slots", "1.5e6"});
  EXPECT_EQ(answer.text("/basis"), "simulation");
  EXPECT_LT(loss_with(answer.number("/buffer")), std::stod(target));
  EXPECT_GT(loss_with(answer.number("/at_least") - 1), std::stod(target));
  EXPECT_LE(answer.number("/buffer") - answer.number("/at_least"), 1);
  return answer;
}

TEST(LeastSize, FindsEveryThresholdFromEveryGuess) {
  for (Size threshold = 0; threshold <= 75; ++threshold) {
    for (Size guess = 0; guess <= 80; ++guess) {
      const auto suffices = [&](Size size) {
        EXPECT_TRUE(size >= 3 && size <= 70);
        return size >= threshold;
      };
      ASSERT_EQ(testbench::least_size(suffices, {3, 70}, guess),
                threshold > 70 ? std::nullopt : std::optional(std::max<Size>(threshold, 3)));
    }
  }
}

TEST(Findings, SeeingNoLossProvesLessTheMoreLossesClump) {
  // 100 losses are due at the target. Their standard deviation is 10 if they come singly, and 100 in
  // hundreds.
  Findings evidence{1e-4, false, 1, {}};
  evidence.trials[9] = {1, 1e6, 0, 0, 0};
  evidence.trials[8] = {1, 1e6, 1e-2, 0, 1e-4};
  EXPECT_EQ(evidence.adequacy(9), Adequacy::meets);
  EXPECT_TRUE(evidence.bracket(0).certain());
  evidence.trials[8].standard_error = 1e-3;
  EXPECT_EQ(evidence.adequacy(9), Adequacy::undecided);
  EXPECT_EQ(evidence.adequacy(8), Adequacy::misses);
  EXPECT_FALSE(evidence.bracket(0).buffer);
}

TEST(Size, SharedMemoryAgreesWithDirectSimulationOfThatSizeAndOneLess) {
  const Words memory = {"fabric.kind=shared-memory", "fabric.ports=16", "traffic.load=0.8"};
  expect_agreement_with_direct_runs(memory, "2e-3");
}

// An output gets no cell 9 times as often as two, so its queue's tail falls ninefold with each cell.
const Words two_ports = {"fabric.kind=output-buffered", "fabric.ports=2", "traffic.load=0.5"};

TEST(Size, SplitsWhereAPlainRunCannotSeeTheTarget) {
  const Report answer = size(two_ports, {"--loss", "1e-9"});
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_EQ(answer.text("/basis"), "simulation");
  EXPECT_EQ(answer.text("/runs/0/method"), "splitting");
  const double loss = answer.number("/theory/loss");
  EXPECT_TRUE(loss <= 1e-9 && 9 * loss > 1e-9) << loss;
  EXPECT_EQ(answer.number("/buffer"), answer.number("/theory/buffer"));
  EXPECT_EQ(answer.number("/at_least"), answer.number("/buffer"));
}

TEST(Size, AllowsForAnInputThatIsSeldomOn) {
  const Report answer = size({"fabric.kind=output-buffered", "fabric.ports=3", "traffic.arrivals=bursty",
                              "traffic.burst=[2,2,10]", "traffic.load=[0.3,0.3,1e-6]"},
                             {"--loss", "1e-9", "--max-slots", "4e6"});
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_EQ(answer.number("/buffer"), answer.number("/theory/buffer"));
  EXPECT_THAT(answer.outcome.err, testing::Not(HasSubstr("contradicts")));
}

TEST(Size, NeverAnswersByASimulationThatContradictsExactTheory) {
  testbench::Scenario scenario = testbench::load_scenario("output-buffered");
  const testbench::Question question(scenario, 1e-9, testbench::built_in_kinds());
  const testbench::TheoryAnswer theory{
      {441, 441, 441}, {"loss", "exact", 1e-9, testbench::Trust::exact(), {}}, {}};
  const auto found_to_need = [&](Size least) {
    Findings findings{1e-9, true, 1, {}};
    findings.trials[least - 1] = {1, 1, 1e-8};
    findings.trials[least] = {1, 1, 1e-10};
    return conclude(question, theory, findings);
  };
  EXPECT_EQ(found_to_need(441).basis, "simulation");
  EXPECT_EQ(found_to_need(111).bracket.buffer, 441);
  EXPECT_THAT(found_to_need(111).notes, testing::Contains(HasSubstr("contradicts")));
  EXPECT_EQ(found_to_need(500).basis, "theory");
  EXPECT_EQ(found_to_need(500).verdict, testbench::Verdict::inconclusive);
}

const Words incast = {"fabric.kind=shared-memory", "fabric.ports=8", "traffic.arrivals=incast",
                      "traffic.senders=5"};

// Five senders of 40 cells queue all but one sender's worth.
TEST(Size, AnIncastNeedsItsPeakToLoseNothing) {
  const Words cells = incast + Words{"traffic.flow_size=40"};
  const Report lossless = size(cells, {"--loss", "0"});
  EXPECT_EQ(lossless.outcome.status, 0);
  EXPECT_EQ(lossless.number("/buffer"), 160);
  EXPECT_EQ(size(cells, {"--loss", "0.051"}).number("/buffer"), 150);
}

TEST(Size, AnAllToAllInRandomOrderCannotBeShownToLoseNothing) {
  const Words shuffled = {"fabric.kind=shared-memory", "fabric.ports=4", "traffic.arrivals=all-to-all",
                          "traffic.flow_size=10", "traffic.flow_order=random"};
  const Outcome outcome = run_program(size_command(shuffled, {"--loss", "0"}));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("This traffic is random"));
}

TEST(Size, SizesAnIncastOverARandomBackground) {
  const Report answer = size(incast + Words{"traffic.flow_size=40", "traffic.load=0.1"}, {"--loss", "0.01"});
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_NEAR(answer.number("/buffer"), 160, 10);
}

TEST(Size, AnswersInBytesWhereTheScenarioHasThem) {
  const Report answer = size(incast + Words{"fabric.port_gbps=100", "fabric.cell_bytes=256",
                                            "traffic.bytes=1024", "traffic.flow_size=10240"},
                             {"--loss", "0"});
  EXPECT_EQ(answer.number("/buffer_bytes"), 256 * answer.number("/buffer"));
  EXPECT_NEAR(answer.number("/buffer_bytes"), 4 * 10240, 2 * 1024);
  EXPECT_THAT(answer.outcome.err, HasSubstr("KiB"));
}

TEST(Size, AnIncastWhoseBacklogGrowsFromPeriodToPeriodHasNoAnswer) {
  EXPECT_EQ(
      size(incast + Words{"traffic.flow_size=40", "traffic.period=150"}, {"--loss", "0"}).outcome.status, 3);
}

TEST(Size, ATargetThatCannotBeMeasuredSaysWhy) {
  const Report answer =
      size({"fabric.kind=crossbar", "fabric.ports=4", "traffic.load=0.3", "traffic.arrivals=poisson"},
           {"--loss", "1e-9"});
  EXPECT_EQ(answer.outcome.status, 3);
  EXPECT_THAT(answer.outcome.err, HasSubstr("cannot be split: this fabric does not make one decision"));
}

TEST(Size, SimulatesWhereThereIsNoTheory) {
  const Words bursty = {"fabric.kind=shared-memory", "fabric.ports=4", "traffic.load=0.5",
                        "traffic.arrivals=bursty", "traffic.burst=2"};
  EXPECT_EQ(expect_agreement_with_direct_runs(bursty, "1e-2").text("/theory"), "null");
}

TEST(Size, ATracesAnswerIsExact) {
  // Four cells reach one output at once, which must hold them all but one to lose a quarter.
  const Scratch scratch;
  const std::string trace = scratch.write("burst.csv", "time,input,output\n0,0,0\n0,1,0\n0,2,0\n0,3,0\n");
  const Report answer =
      size({"fabric.kind=output-buffered", "fabric.ports=4", "traffic.file=" + trace}, {"--loss", "0.25"});
  EXPECT_EQ(answer.number("/buffer"), 3);
  EXPECT_EQ(answer.number("/at_least"), 3);
}

TEST(Size, AModelOutsideItsRangeGivesOnlyAGuess) {
  const Report answer = size({"fabric.kind=shared-memory", "fabric.ports=4", "traffic.load=0.3"},
                             {"--loss", "1e-12", "--theory"});
  EXPECT_EQ(answer.outcome.status, 3);
  EXPECT_EQ(answer.text("/at_most"), "null");
  EXPECT_THAT(answer.outcome.err, HasSubstr("only a guess"));
}

TEST(Size, NoBufferMakesUpForOverload) {
  const Report answer =
      size({"fabric.kind=output-buffered", "fabric.inputs=2", "fabric.outputs=1", "traffic.load=0.6"},
           {"--loss", "1e-2", "--max-slots", "1e6"});
  EXPECT_EQ(answer.text("/buffer"), "null");
  EXPECT_EQ(answer.verdict(), "unstable");
}

// Two cells a slot for 100 slots, and one served a slot, leave a backlog of 100.
TEST(Size, ATraceIsSizedWholeWhateverTheScenariosLengthAndLimits) {
  const Scratch scratch;
  std::string rows = "time,input,output\n";
  for (int cell = 0; cell < 200; ++cell)
    rows += std::to_string(cell / 2) + (cell % 2 == 0 ? ",0,0\n" : ",1,0\n");
  const Report answer = size({"fabric.kind=output-buffered", "fabric.ports=2", "run.slots=10", "run.warmup=5",
                              "expect.loss.max=0", "traffic.file=" + scratch.write("trace", rows)},
                             {"--loss", "1e-3"});
  EXPECT_EQ(answer.outcome.status, 0);
  EXPECT_NEAR(answer.number("/buffer"), 100, 1);
}

TEST(Size, RefusesAQuestionWithoutAnAnswer) {
  const Words queue = {"fabric.kind=output-buffered", "fabric.ports=2"};
  const std::vector<std::tuple<Words, std::string, std::string>> cases = {
      {{"traffic.load=0.5"}, "0", "This traffic is random"},
      {{"traffic.load=0.5"}, "100%", "--loss"},
      {{"traffic.load=0.5", "fabric.when_full=stall"}, "0.01", "stalls"},
      {{"traffic.arrivals=saturated"}, "0.01", "saturated"},
      {{"traffic.lod=0.5"}, "0.01", "did you mean"},
  };
  for (const auto& [settings, loss, message] : cases) {
    const Outcome outcome = run_program(size_command(queue + settings, {"--loss", loss}));
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace switchbench::test
