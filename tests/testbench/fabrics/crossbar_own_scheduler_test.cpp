#include <gmock/gmock.h>

#include <switchbench/models/crossbar.hpp>
#include <switchbench/testbench/crossbar.hpp>

#include "testbench/support/program.hpp"

namespace switchbench::test {
namespace {

using models::crossbar::Matching;
using models::crossbar::Queues;
using models::crossbar::Requests;
using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

using Rule = void (*)(const Requests&, Matching&);

template <Rule rule>
class Ruled final : public models::crossbar::Scheduler {
 public:
  Ruled(const sc_core::sc_module_name& name, const models::CrossbarConfig& /*config*/) : Scheduler(name) {}
  void match(const Requests& requests, Matching& matching) override { rule(requests, matching); }
};

void lowest_input(const Requests& requests, Matching& matching) {
  for (const Port output : requests.outputs()) matching.push_back({requests.inputs(output).first(), output});
}

void every_input(const Requests& requests, Matching& matching) {
  const Port output = requests.outputs().first();
  for (const Port input : requests.inputs(output)) matching.push_back({input, output});
}

void input_zero(const Requests& requests, Matching& matching) {
  matching.push_back({0, requests.outputs().first()});
}
void missing_port(const Requests& /*requests*/, Matching& matching) { matching.push_back({0, 4000}); }
void nothing(const Requests& /*requests*/, Matching& /*matching*/) {}

template <Rule rule>
Report run_own_scheduler(Queues queues, const Words& settings = {}) {
  const std::vector<testbench::FabricKind> kinds = {
      testbench::crossbar_with({models::crossbar::scheduler_kind<Ruled<rule>>("own", queues)})};
  return simulate(
      Words{"fabric.kind=crossbar", "fabric.ports=4", "fabric.scheduler=own", "traffic.load=0.4",
            queues == Queues::voq ? "fabric.queues=voq" : "fabric.queues=fifo", "run.slots=40000"} +
          settings,
      {&kinds});
}

void expect_illegal(const Report& report, const std::string& cause) {
  EXPECT_EQ(report.outcome.status, 1);
  EXPECT_THAT(report.check("matching"), AllOf(StartsWith("fail"), HasSubstr("cycle "), HasSubstr(cause)));
}

const Words unslotted = {"traffic.arrivals=poisson"};

TEST(CrossbarOwnScheduler, RunsUnderTheScoreboardWithAndWithoutSlots) {
  const Report slotted = run_own_scheduler<lowest_input>(Queues::fifo);
  EXPECT_EQ(slotted.verdict(), "pass");
  EXPECT_THAT(slotted.check("matching"), StartsWith("pass"));
  EXPECT_EQ(slotted.measured("delay", 0), 1);
  EXPECT_GT(slotted.measured("delay", 3), 1.5);
  EXPECT_FALSE(slotted.has("/predicted/delay/refined"));

  const Report timed = run_own_scheduler<lowest_input>(Queues::fifo, unslotted);
  EXPECT_THAT(timed.check("matching"), StartsWith("pass"));
  EXPECT_LT(timed.measured("blocking", 0), timed.measured("blocking", 3));
}

TEST(CrossbarOwnScheduler, FailsTheMatchingCheckIfItBreaksAnyRule) {
  expect_illegal(run_own_scheduler<lowest_input>(Queues::voq), "the input is matched twice");
  expect_illegal(run_own_scheduler<every_input>(Queues::fifo), "the output is matched twice");
  expect_illegal(run_own_scheduler<input_zero>(Queues::fifo), "the input did not ask for it");
  expect_illegal(run_own_scheduler<input_zero>(Queues::fifo, unslotted), "the input did not ask for it");
  expect_illegal(run_own_scheduler<missing_port>(Queues::voq), "there is no such port");
  expect_illegal(run_own_scheduler<nothing>(Queues::fifo, unslotted), "nothing was matched");
}

TEST(CrossbarOwnScheduler, MayNotTakeABuiltInOnesName) {
  const auto impostor = models::crossbar::scheduler_kind<Ruled<nothing>>("pim", Queues::voq);
  EXPECT_THROW(static_cast<void>(testbench::crossbar_with({impostor})), models::ConfigError);
}

}  // namespace
}  // namespace switchbench::test
